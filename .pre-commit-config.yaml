# The quick part of .ci/lint, with the same tools. `make test` installs ruff, and .ci/lint clang-format.
repos:
  - repo: local
    hooks:
      - id: clang-format
        name: clang-format
        entry: clang-format -i
        language: system
        types: [c++]
      - id: ruff-check
        name: ruff check
        entry: build/venv/bin/ruff check
        language: system
        types_or: [python, pyi]
      - id: ruff-format
        name: ruff format
        entry: build/venv/bin/ruff format
        language: system
        types_or: [python, pyi]
