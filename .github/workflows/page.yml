# Publishes the page with GitHub Pages, whose environment admits only the default branch.
name: page
on:
  push:
    branches: ["**"]
  workflow_dispatch:
permissions:
  contents: read

jobs:
  page:
    if: github.ref_name == github.event.repository.default_branch
    runs-on: ubuntu-24.04
    concurrency: pages
    permissions: { contents: read, pages: write, id-token: write }
    environment: { name: github-pages, url: "${{ steps.deploy.outputs.page_url }}" }
    steps:
      - uses: actions/checkout@v5
      - run: rustup update stable && rustup target add wasm32-unknown-unknown
      - run: web/build
      - uses: actions/upload-pages-artifact@v5
        with: { path: web/dist }
      - uses: actions/deploy-pages@v5
        id: deploy
