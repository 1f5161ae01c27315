name: test

on: [push, pull_request]

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - run: rustup default 1.95
      - run: .ci/run

  bevy:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - run: rustup default 1.95
      - run: .ci/release bevy

  # These machines have no GPU of their own. Windows has WARP, and macOS a virtual Metal device.
  others:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: windows-latest, backend: dx12, compiler: fxc }
          - { os: windows-latest, backend: dx12, compiler: staticdxc, features: --features orogen/static-dxc }
          - { os: macos-latest, backend: metal }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 120
    env:
      WGPU_BACKEND: ${{ matrix.backend }}
      WGPU_DX12_COMPILER: ${{ matrix.compiler }}
      PACKAGES: --workspace --exclude orogen-bench --exclude orogen-site --locked ${{ matrix.features }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - run: rustup default 1.95
      - run: cargo build $PACKAGES && target/debug/orogen doctor
      - run: cargo test $PACKAGES --no-fail-fast
        if: ${{ !cancelled() }}
