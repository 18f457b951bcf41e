# Builds the program for three systems, and publishes the page with GitHub Pages.
name: release
on:
  push:
    tags: ["v*"]
  workflow_dispatch:
permissions:
  contents: read

jobs:
  page:
    runs-on: ubuntu-latest
    permissions: { contents: read, pages: write, id-token: write }
    environment: { name: github-pages, url: "${{ steps.deploy.outputs.page_url }}" }
    outputs: { url: "${{ steps.deploy.outputs.page_url }}" }
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable && rustup target add wasm32-unknown-unknown
      - run: web/build
      - uses: actions/upload-pages-artifact@v3
        with: { path: web/dist }
      - uses: actions/deploy-pages@v4
        id: deploy

  program:
    # The program's links name the page, if that was published.
    needs: page
    if: ${{ !cancelled() }}
    strategy:
      fail-fast: false
      matrix: { system: [ubuntu-22.04, macos-latest, windows-latest] }
    runs-on: ${{ matrix.system }}
    env: { RAMULA_PAGE: "${{ needs.page.outputs.url }}" }
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - run: cargo install --locked --path . --root ramula
      # An archive keeps the mark that makes the file a program.
      - run: tar czf ramula.tar.gz LICENSE-MIT LICENSE-APACHE -C ramula/bin .
      - uses: actions/upload-artifact@v4
        with: { name: "ramula-${{ runner.os }}", path: ramula.tar.gz }
