# Makes a release of a tag such as v0.3.0, with the program for three systems.
name: release
on:
  push:
    tags: ["v*"]
permissions:
  contents: read

jobs:
  program:
    strategy:
      matrix: { system: [ubuntu-24.04, macos-latest, windows-latest] }
    runs-on: ${{ matrix.system }}
    permissions: { contents: read, pages: read }
    defaults: { run: { shell: bash } }
    steps:
      - uses: actions/checkout@v5
      - name: Check that the tag is the version
        run: grep -F "version = \"${GITHUB_REF_NAME#v}\"" <(head -n 5 Cargo.toml)
      - name: Have the program's links name the page, if there is one
        env: { GH_TOKEN: "${{ github.token }}" }
        run: |
          if page=$(gh api "repos/$GITHUB_REPOSITORY/pages" --jq .html_url); then
            echo "RAMULA_PAGE=$page" >>"$GITHUB_ENV"
          fi
      - run: rustup update stable
      # A program needs a C library as new as the one that it was linked with. AlmaLinux 9's is 2.34, which is
      # older than those of Debian 12 and Ubuntu 22.04.
      - if: runner.os == 'Linux'
        run: |
          docker run --rm -v "$PWD:/ramula" -v "$(rustc --print sysroot):/rust:ro" -w /ramula -e RAMULA_PAGE almalinux:9 \
            sh -ec 'dnf install -y -q gcc; PATH=/rust/bin:$PATH cargo install --locked --path . --root installed'
          sudo chown -R "$USER" installed
      - if: runner.os == 'macOS'
        run: cargo install --locked --path . --root installed
      # Otherwise it would need Microsoft's vcruntime140.dll, which a bare Windows lacks.
      - if: runner.os == 'Windows'
        run: cargo install --locked --path . --root installed
        env: { RUSTFLAGS: "-C target-feature=+crt-static" }
      # An archive keeps the mark that makes the file a program.
      - run: |
          cp LICENSE-MIT LICENSE-APACHE installed/bin
          tar czf "ramula-$GITHUB_REF_NAME-$RUNNER_OS-$RUNNER_ARCH.tar.gz" -C installed/bin .
      - uses: actions/upload-artifact@v6
        with: { name: "ramula-${{ runner.os }}", path: "ramula-*.tar.gz" }

  release:
    needs: program
    runs-on: ubuntu-24.04
    permissions: { contents: write }
    steps:
      - uses: actions/download-artifact@v7
        with: { merge-multiple: true }
      - env: { GH_TOKEN: "${{ github.token }}" }
        run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --verify-tag --generate-notes ramula-*.tar.gz
