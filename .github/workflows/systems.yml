# Tests on Linux, macOS and Windows, and builds each one's wheel and command. It publishes nothing.
name: systems

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  checks:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup toolchain install 1.95 --component clippy,rustfmt && rustup default 1.95
      - run: .ci/run

  tests:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: macos-14, rust: "1.95" }
          - { system: windows-2022, rust: "1.95" }
          - { system: ubuntu-24.04, rust: "1.89" } # the declared minimum
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install ${{ matrix.rust }} --profile minimal && rustup default ${{ matrix.rust }}
      - run: cargo test --workspace --locked

  packages:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-24.04, macos-14, windows-2022]
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Build the wheel
        uses: PyO3/maturin-action@v1
        with:
          manylinux: 2_28
          args: --release --locked --out dist
      # On Linux this too is built against an old C library, so that it runs on clusters.
      - name: Build the command
        uses: PyO3/maturin-action@v1
        with:
          manylinux: 2_28
          working-directory: neurogeom-cli
          args: --release --locked --bindings bin --out ../command
      - run: python -m zipfile --extract command/*.whl command
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.system }}
          path: dist
      - uses: actions/upload-artifact@v4
        with:
          name: command-${{ matrix.system }}
          path: command/*.data/scripts/neurogeom*

  wheels:
    needs: packages
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-24.04, macos-14, windows-2022]
        python: ["3.10", "3.14"]
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - uses: actions/download-artifact@v4
        with:
          name: wheel-${{ matrix.system }}
          path: dist
      # The pinned versions do not exist for every Python.
      - run: cut -d= -f1 neurogeom-python/tests/requirements.txt | xargs pip install dist/*.whl
      - run: pytest
