import sys


def main() -> None:
    try:
        from epm import cli
    except KeyboardInterrupt:
        sys.exit(3)
    cli.main()


if __name__ == "__main__":
    main()
