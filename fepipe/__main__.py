"""`python -m fepipe`"""

from fepipe.cli import main

if __name__ == "__main__":
    main()
