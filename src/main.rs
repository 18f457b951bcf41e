//! The `ramula` program.

fn main() -> std::process::ExitCode {
    ramula::cli::main()
}
