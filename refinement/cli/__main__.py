"""`python -m refinement.cli` is the `fibers` command."""

from refinement.cli import main

if __name__ == "__main__":
    main()
