import asyncio
import sys

import click


@click.command()
def command() -> None:
    """Check the settings, the store, the models, the token and the intents."""
    from bot.checkup import check_up
    from bot.cli import BAD_INPUT_STATUS

    findings = asyncio.run(check_up())
    for finding in findings:
        click.echo(f"{finding.verdict:8}{finding.subject}: {finding.detail}")
    if any(finding.verdict == "problem" for finding in findings):
        sys.exit(BAD_INPUT_STATUS)
