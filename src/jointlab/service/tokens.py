"""Create, check and revoke the named tokens that give read, upload or write access."""

import hashlib
import secrets

from jointlab.context import Context
from jointlab.errors import NotFoundError, UsageError
from jointlab.store import tokens
from jointlab.store.tokens import Token
from jointlab.tables.table import Column, Table, text_column

_MAX_NAME_LENGTH = 100
_COLUMNS = (
    text_column("name", "Who holds it. The name goes into the history."),
    text_column("access", "read, upload or write."),
    Column("created_on", "The day it was made.", type="date"),
    Column("revoked_on", "The day it was revoked.", type="date"),
)


def _hash(secret: str) -> str:
    # 256 random bits cannot be guessed, so a slow hash would add nothing.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


class Tokens:
    def __init__(self, context: Context) -> None:
        self._context = context

    def create(self, name: str, *, may_write: bool, may_upload: bool = False) -> str:
        """Gives the secret, which cannot be had again."""
        name = name.strip()
        if not (0 < len(name) <= _MAX_NAME_LENGTH and name.isprintable()):
            raise UsageError(f"A token's name is one line of 1 to {_MAX_NAME_LENGTH} characters.", "Use its holder's.")
        secret = f"jl_{secrets.token_urlsafe(32)}"
        self._context.store.open(create=True)
        with self._context.store.writing() as tx:
            if any(token.name == name and not token.revoked_at for token in tokens.every(tx)):
                raise UsageError(f'There is a token "{name}" already.', "Choose another name, or revoke that one.")
            tokens.add(tx, name, _hash(secret), may_write, may_upload)
        return secret

    def revoke(self, name: str) -> None:
        with self._context.store.writing() as tx:
            if not tokens.revoke(tx, name.strip()):
                raise NotFoundError(f'No token "{name}" is in force.', "jointlab token list shows them.")

    def holder(self, secret: str) -> Token | None:
        with self._context.store.reading() as tx:
            return tokens.in_force(tx, _hash(secret))

    def any_in_force(self) -> bool:
        return self._context.store.exists() and any(not row["revoked_on"] for row in self.table().rows)

    def table(self) -> Table:
        with self._context.store.reading() as tx:
            rows = [
                {
                    "name": token.name,
                    "access": "write" if token.may_write else "upload" if token.may_upload else "read",
                    "created_on": token.created_at.date(),
                    "revoked_on": token.revoked_at and token.revoked_at.date(),
                }
                for token in tokens.every(tx)
            ]
        return Table(_COLUMNS, rows)
