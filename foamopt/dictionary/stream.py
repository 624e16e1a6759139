"""The tokens of one file, read from first to last."""

from __future__ import annotations

from dataclasses import dataclass

from foamopt.dictionary.tokens import Token
from foamopt.reading.problems import Invalid

CONDITIONS = ("#if", "#ifeq")
BRANCHES = ("#elif", "#else", "#endif")


@dataclass
class Stream:
    text: str
    tokens: list[Token]
    position: int = 0

    @property
    def last(self) -> Token:
        return self.tokens[self.position - 1]

    def peek(self, ahead: int = 0) -> Token | None:
        index = self.position + ahead
        return self.tokens[index] if index < len(self.tokens) else None

    def next_is(self, *kinds: str, ahead: int = 0) -> bool:
        token = self.peek(ahead)
        return token is not None and token.kind in kinds

    def take(self) -> Token:
        self.position += 1
        return self.last

    def put_back(self, tokens: list[Token]) -> None:
        """Makes these the next tokens. At least as many must have been taken."""
        self.position -= len(tokens)
        self.tokens[self.position : self.position + len(tokens)] = tokens

    def argument(self, directive: Token) -> str:
        """The text of the string, the #{ #} or the braces that follow a directive."""
        if self.next_is("string"):
            return self.take().unquoted
        if self.next_is("verbatim"):
            return self.take().text[2:-2]
        if self.next_is("{"):
            start, depth = self.take().end, 1
            while self.peek():
                depth += {"{": 1, "}": -1}.get(self.take().kind, 0)
                if depth == 0:
                    return self.text[start : self.last.start]
        raise Invalid(f"{directive.text} needs its argument in double quotes or in braces")

    def repeat_count(self) -> int | None:
        """After the { of `3{x}`, which is the list (x x x): its length. None after that of a dictionary."""
        count, ahead = self.tokens[max(self.position - 2, 0)], 0
        if not (count.kind == "number" and count.text.isdecimal() and len(count.text) < 10):
            return None
        while self.next_is("number", "macro", "word", "(", ")", ahead=ahead):
            ahead += 1
        return int(count.text) if ahead and self.next_is("}", ahead=ahead) else None

    def names(self, directive: Token) -> list[Token]:
        """The name, or the list of names, that follows a directive."""
        if self.next_is("word", "string"):
            return [self.take()]
        names = []
        if self.next_is("("):
            self.take()
            while self.next_is("word", "string"):
                names.append(self.take())
            if self.next_is(")"):
                self.take()
                return names
        raise Invalid(f"write {directive.text} name, or {directive.text} (name name ...)")

    def branch(self) -> list[Token]:
        """The tokens up to the next #elif, #else or #endif of this #if, or to the end."""
        start, depth = self.position, 0
        while (token := self.peek()) and (depth or token.text not in BRANCHES):
            depth += (token.text in CONDITIONS) - (token.text == "#endif")
            self.take()
        return self.tokens[start : self.position]
