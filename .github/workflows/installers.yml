name: Installers

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # The two Macs are Apple silicon and Intel.
        system: [ubuntu-22.04, windows-latest, macos-15, macos-15-intel]
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python installers/bootstrap.py setup
      - if: runner.os == 'Linux'
        run: |
          .venv/bin/python installers/build.py
          sudo apt-get install -y ./dist/*.deb
          xvfb-run .venv/bin/python installers/smoke_test.py weathernode
      - if: runner.os == 'Windows'
        run: |
          choco install nsis -y
          $env:PATH += ";${env:ProgramFiles(x86)}\NSIS"
          .venv\Scripts\python installers\build.py
          .venv\Scripts\python installers\windows\check_setup.py (Get-Item dist\*-setup.exe)
      - if: runner.os == 'macOS'
        run: |
          .venv/bin/python installers/build.py
          .venv/bin/python installers/smoke_test.py dist/WeatherNode.app/Contents/MacOS/weathernode
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.system }}
          path: |
            dist/*.deb
            dist/*-setup.exe
            dist/*.dmg
