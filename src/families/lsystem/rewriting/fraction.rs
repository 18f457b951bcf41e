//! A rewrite that has gone part of the way, for a fractional depth.
//!
//! At 0 the blend draws what the predecessor did, and at 1 what the successor does. The old step's
//! length is divided among the new steps outside brackets, and the turns between them grow from 0°.
//! Side branches keep their shape, and grow from a point.

use crate::families::lsystem::command::{Command, Girth, Step};
use crate::families::lsystem::system::LSystem;
use crate::families::lsystem::word::{Module, Word};

/// Appends to `out` the blend of a module with its `successor`.
pub fn blend(
    system: &LSystem,
    old: (&Word, Module),
    successor: &Word,
    growth: f64,
    out: &mut Word,
) {
    let old_command = system.command(old.1.symbol);
    let old_amount = old.0.amount(old.1);
    let rest = 1.0 - growth;
    let old_length = old_amount.unwrap_or(1.0);
    let lines = || {
        successor.modules.iter().scan(0, |open, &module| {
            let command = system.command(module.symbol);
            *open += i32::from(command == Some(&Command::Push));
            *open -= i32::from(command == Some(&Command::Pop));
            Some((module, command, *open == 0))
        })
    };
    let is_heir = |command: Option<&Command>| match (old_command, command) {
        (Some(Command::Step(old)), Some(Command::Step(Step { along, drawn, unit, .. }))) => {
            (old.along, old.drawn, old.unit) == (*along, *drawn, *unit)
        }
        (old, new) => old == Some(&Command::Width) && old == new,
    };
    let heirs = lines().filter(|&(_, command, is_main)| is_main && is_heir(command)).count();
    if heirs == 0 {
        push_part(old.1, old_command, old.0.arguments(old.1), rest, out);
    }
    for (module, command, is_main) in lines() {
        let (amount, arguments) = (successor.amount(module), successor.arguments(module));
        match command {
            Some(Command::Step(_)) if is_main && is_heir(command) => {
                let own = growth * amount.unwrap_or(1.0);
                let share = rest / heirs as f64;
                out.push_growing(module, own + share * old_length, growth + share);
            }
            Some(Command::Width)
                if is_heir(command)
                    && let Some((old, new)) = old_amount.zip(amount) =>
            {
                out.push(module, &[rest * old + growth * new]);
            }
            Some(Command::Step(_)) => push_part(module, command, arguments, growth, out),
            _ => push_part(module, command, arguments, if is_main { growth } else { 1.0 }, out),
        }
    }
}

/// Appends a module with its effect scaled by the fraction `part`.
fn push_part(
    module: Module,
    command: Option<&Command>,
    arguments: &[f64],
    part: f64,
    out: &mut Word,
) {
    let amount = arguments.first().copied();
    match command {
        Some(Command::Step(_)) => out.push_growing(module, part * amount.unwrap_or(1.0), part),
        Some(Command::Turn(turn)) if part < 1.0 => match amount {
            Some(degrees) => out.push(module, &[part * degrees]),
            None => out.push_growing(module, part * turn.sense * turn.bare.0.degrees(), part),
        },
        Some(Command::Scale(number)) if part < 1.0 => {
            out.push(module, &[1.0 + part * (amount.unwrap_or(number.value()) - 1.0)]);
        }
        Some(Command::Spread(factor) | Command::Girth(Girth::Times(factor))) if part < 1.0 => {
            out.push(module, &[1.0 + part * (amount.unwrap_or(*factor) - 1.0)]);
        }
        _ => out.push(module, arguments),
    }
}
