"""The one command that builds the shipped model."""

import logging
import os
from pathlib import Path

import click

_ROOT = Path(__file__).parent.parent
_FOLDER = click.Path(file_okay=False, path_type=Path)


@click.command()
@click.option("--data", type=_FOLDER, required=True, help="The folder that holds train/ and eval/.")
@click.option(
    "--run", type=_FOLDER, default=_ROOT / "training/runs", help="Checkpoints; empty it to start again."
)
@click.option("--out", type=_FOLDER, default=_ROOT / "analysis/scoring/model", help="Where the model goes.")
@click.option("--seed", default=0, show_default=True)
@click.option(
    "--share",
    type=click.FloatRange(0.005, 1),
    default=1.0,
    help="Use this much of the data, to try a change.",
)
def main(data: Path, run: Path, out: Path, seed: int, share: float) -> None:
    """Train, export and calibrate the scorer's model."""
    # One thread, since the order of a sum, and so the weights, would change with the number of cores.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    os.environ.update(TOKENIZERS_PARALLELISM="false")
    logging.basicConfig(format="%(asctime)s %(message)s")
    logging.getLogger("training").setLevel(logging.INFO)
    try:
        from training.pipeline import build_model

        build_model(data, run / f"seed-{seed}-share-{share:g}", out, seed, share)
    except ModuleNotFoundError as error:
        raise click.UsageError(f'{error.name} is missing: run pip install ".[transformers]".') from None
    except FileNotFoundError as error:
        raise click.UsageError(f"{error.filename} is missing: lay out --data as in docs/model.md.") from None


if __name__ == "__main__":
    main()
