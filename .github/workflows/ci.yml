name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    # .ci/run installs Chromium, PostgreSQL and Redis from Debian's packages, which Ubuntu's differ from.
    container:
      image: node:20-bookworm
      options: --init --shm-size=1g
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - name: Let git read the checkout, which the container's user does not own
        run: git config --global --add safe.directory '*'
      - name: Use npm 11, which obeys allowScripts
        run: npm install --global npm@11
      - run: bash .ci/run
