"""The command group: its help in sections, and errors as messages with an exit code."""

import atexit
import errno
import gc
import io
import os
import stat
import sys
from collections.abc import Mapping, Sequence
from typing import Any, NoReturn

import click

from jointlab import filesystem
from jointlab.cli.terminal import say
from jointlab.errors import JointlabError, UsageError

REFUSED, WRONG_USAGE, INTERRUPTED = 1, 2, 130


class Jointlab(click.Group):
    def __init__(self, *arguments: Any, sections: Mapping[str, Sequence[click.Command]], **options: Any) -> None:
        super().__init__(*arguments, **options)
        for commands in sections.values():
            for command in commands:
                self.add_command(command)
        self.sections = sections

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for title, commands in self.sections.items():
            with formatter.section(title):
                formatter.write_dl([(f"{one.name:{width}}", one.get_short_help_str(100)) for one in commands])

    def invoke(self, ctx: click.Context) -> Any:
        from jointlab.parallel import GC_THRESHOLD, ONE_THREAD

        # Threads only slow down fits this small, and would make the last digits depend on the machine.
        for variable, value in ONE_THREAD.items():
            os.environ.setdefault(variable, value)
        gc.set_threshold(GC_THRESHOLD)
        # Else Python spends a third of a second at exit, looking for cycles in memory that it is about to give up.
        atexit.register(gc.freeze)
        if isinstance(sys.stdout, io.TextIOWrapper):
            # Windows would write redirected output in its code page, which lacks most alphabets.
            sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="backslashreplace")
        try:
            try:
                return super().invoke(ctx)
            finally:
                sys.stdout.flush()
        except (click.ClickException, click.exceptions.Exit, click.Abort):
            raise
        except JointlabError as error:
            _stop(f"Error: {error}", WRONG_USAGE if isinstance(error, UsageError) else REFUSED)
        except KeyboardInterrupt:
            _stop("Stopped. What was finished is stored; run the command again to go on.", INTERRUPTED)
        except OSError as error:
            # Windows reports a closed pipe as an invalid argument.
            closed = error.errno == errno.EPIPE or (
                filesystem.ON_WINDOWS and error.errno == errno.EINVAL and error.filename is None and _output_is_a_pipe()
            )
            if (closed or error.errno == errno.ENOSPC) and error.filename is None:
                # Python flushes stdout once more at exit, and would complain again.
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if closed:
                raise click.exceptions.Exit(0) from None
            cause = f"{error.filename or 'the output'}: {error.strerror or error}."
            _stop(f"Error: {cause} {filesystem.remedy_for(error)}", REFUSED)
        except Exception as error:
            if os.environ.get("JOINTLAB_DEBUG"):
                raise
            remedy = "What was stored before is safe. Set JOINTLAB_DEBUG=1 for the details, and please report them."
            _stop(f"Error: jointlab itself failed ({type(error).__name__}: {error}). {remedy}", REFUSED)


def _output_is_a_pipe() -> bool:
    try:
        return stat.S_ISFIFO(os.fstat(sys.stdout.fileno()).st_mode)
    except OSError:
        return False


def _stop(message: str, code: int) -> NoReturn:
    say(message)
    raise click.exceptions.Exit(code)
