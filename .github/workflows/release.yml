# Builds wheels for every platform. A tag such as v0.2.0 also publishes them.
name: release

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

env:
  REPOSITORY_URL: ${{ github.server_url }}/${{ github.repository }}

jobs:
  checks:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: bash .ci/run

  sdist:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - run: python3 scripts/link_readme.py "$REPOSITORY_URL" "$GITHUB_SHA"
      - run: pipx run build --sdist
      - run: pipx run twine check --strict dist/*
      - uses: actions/upload-artifact@v7
        with:
          name: package-sdist
          path: dist/*.tar.gz

  wheels:
    strategy:
      fail-fast: false
      matrix:
        # GitHub ends macos-15-intel, its last Intel runner, in August 2027. Then remove it, and
        # build that wheel on macos-latest with CIBW_ARCHS_MACOS="x86_64 arm64".
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-15-intel, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - run: python3 scripts/link_readme.py "$REPOSITORY_URL" "$GITHUB_SHA"
      - uses: pypa/cibuildwheel@v4.4.0
      - uses: actions/upload-artifact@v7
        with:
          name: package-${{ matrix.os }}
          path: wheelhouse/*.whl

  # Windows wheels are built on Debian, by the script and the compiler that .ci/portability tests.
  # Windows itself gives Python's headers beforehand, and tries each wheel afterwards.
  windows-headers:
    strategy:
      matrix:
        python: ["3.11", "3.12", "3.13", "3.14", "3.15"]
    runs-on: windows-latest
    steps:
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
      - uses: actions/upload-artifact@v7
        with:
          name: headers-${{ matrix.python }}
          path: |
            ${{ env.pythonLocation }}/include
            ${{ env.pythonLocation }}/libs

  windows-wheels:
    needs: windows-headers
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.12", "3.13", "3.14", "3.15"]
    runs-on: ubuntu-latest
    container: debian:12
    steps:
      - run: apt-get update && apt-get install --yes ca-certificates git pipx
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/download-artifact@v8
        with:
          name: headers-${{ matrix.python }}
          path: build/windows-python
      - run: python3 scripts/link_readme.py "$REPOSITORY_URL" "$GITHUB_SHA"
      # The Python that builds gives the wheel its tag, so it is of the same version.
      - run: >-
          pipx run uv run --no-project --python ${{ matrix.python }}
          .ci/platforms/windows-wheel build/windows-python wheelhouse
      - uses: actions/upload-artifact@v7
        with:
          name: package-windows-${{ matrix.python }}
          path: wheelhouse/*.whl

  windows-trial:
    needs: windows-wheels
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.12", "3.13", "3.14", "3.15"]
    runs-on: windows-latest
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
      - uses: actions/download-artifact@v8
        with:
          name: package-windows-${{ matrix.python }}
          path: wheelhouse
      - run: pip install wheelhouse/*.whl xarray cf-xarray netCDF4
      - run: spelagent run adriatic-sardine --set years=2 --out wheel-check
      - run: python .ci/platforms/bits.py # every vector path, with several threads

  publish:
    if: startsWith(github.ref, 'refs/tags/')
    needs: [checks, sdist, wheels, windows-trial]
    runs-on: ubuntu-latest
    environment: pypi
    permissions:
      id-token: write # trusted publishing
    steps:
      - uses: actions/download-artifact@v8
        with:
          pattern: package-*
          path: dist
          merge-multiple: true
      - uses: pypa/gh-action-pypi-publish@release/v1
