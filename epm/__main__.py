import gc
import sys


def main() -> None:
    # The libraries make a million objects that live to the end. Combing them for garbage, as they load and again on
    # exit, would be a fifth of the time of a small case.
    gc.set_threshold(200_000, 20, 20)
    try:
        from epm import cli
    except KeyboardInterrupt:
        sys.exit(3)
    try:
        cli.main()
    finally:
        gc.freeze()


if __name__ == "__main__":
    main()
