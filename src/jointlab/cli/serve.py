"""The commands `serve` and `token`."""

from contextlib import suppress
from pathlib import Path

import click

from jointlab.cli import options
from jointlab.cli.output import print_table
from jointlab.cli.terminal import say
from jointlab.errors import UsageError


@click.command()
@click.option("--host", metavar="ADDRESS", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True, help="0 takes a free one.")
@click.option("--login", is_flag=True, help="Ask for a token on loopback too, as behind a proxy.")
@options.out
@options.db
def serve(host: str, port: int, login: bool, out: Path | None, db: str | None) -> None:
    """Upload, review and regenerate from a browser or a script.

    On loopback there is no login. Any other address needs a token: see jointlab token.

    \b
    Examples:
      jointlab serve
      jointlab serve --host 0.0.0.0 --port 8080
    """
    from jointlab.web import server
    from jointlab.web.settings import Settings

    with suppress(KeyboardInterrupt):
        server.serve(options.open_lab(db), host, port, Settings(out or Settings.out, login), say)


@click.group()
def token() -> None:
    """Make, list and revoke the tokens that let people into the service.

    \b
    Examples:
      jointlab token create night-shift --write
      jointlab token list
      jointlab token revoke night-shift
    """


@token.command()
@click.argument("name")
@click.option("--write/--read", "may_write", help="Whether it may upload and change, or only look. [default: read]")
@click.option("--upload", "may_upload", is_flag=True, help="It may look, and add tests and photos, but change none.")
@options.db
def create(name: str, may_write: bool, may_upload: bool, db: str | None) -> None:
    """Make a token, and print it this once. Its name goes into the history.

    \b
    Example:
      jointlab token create night-shift --write
    """
    if may_write and may_upload:
        raise UsageError("--upload limits a token, and --write does not.", "Give one of them.")
    click.echo(options.open_lab(db).service.tokens.create(name, may_write=may_write, may_upload=may_upload))
    rights = "read and write" if may_write else "read and upload" if may_upload else "only read"
    say(f"This token may {rights}. Copy it now: only its hash is stored.")


@token.command("list")
@options.output_format
@options.db
def list_tokens(output_format: str, db: str | None) -> None:
    """List the tokens' names.

    \b
    Example:
      jointlab token list
    """
    table = options.open_lab(db).service.tokens.table()
    print_table(table, output_format)
    if not table.rows:
        say("There is no token. Make one with jointlab token create NAME.")


@token.command()
@click.argument("name")
@options.db
def revoke(name: str, db: str | None) -> None:
    """Shut a token out, at once, and every browser that signed in with it.

    \b
    Example:
      jointlab token revoke night-shift
    """
    options.open_lab(db).service.tokens.revoke(name)
    say(f"Revoked {name}.")
