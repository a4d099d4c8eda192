"""The command's entry point."""

import gc


def run() -> None:
    # Most of a short run is imports, which make no garbage; nor need any be collected at the end.
    gc.set_threshold(100_000, 20, 20)
    from .cli import main

    try:
        main()
    finally:
        gc.freeze()


if __name__ == "__main__":
    run()
