"""Reads a dictionary's entries, following its includes, macros and directives as OpenFOAM does."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from foamopt.dictionary import macros
from foamopt.dictionary.code import OpenFoam, run_code
from foamopt.dictionary.conditions import are_equal, is_true
from foamopt.dictionary.includes import INCLUDES, Files
from foamopt.dictionary.overrides import Override, parent_of
from foamopt.dictionary.stream import BRANCHES, CONDITIONS, Stream
from foamopt.dictionary.tokens import Source, Token, scan, too_long
from foamopt.dictionary.tree import Dictionary, Entry, size_of, too_deep, value_text
from foamopt.reading import limits
from foamopt.reading.problems import Invalid, Report, Reported, Where, nearest, runs_code, shorten

Value = list[Token | Dictionary]

_MODES = ("#merge", "#overwrite", "#default", "#warn", "#error")
_DIRECTIVES = (*INCLUDES, *_MODES, *CONDITIONS, *BRANCHES, "#eval", "#remove", "#inputMode", "#message")
_CODE = ("#calc", "#codeStream")


class Unreadable(Exception):
    """A fault after which the rest of the file cannot be understood."""


def expand(
    path: Path,
    case_folder: Path,
    report: Report,
    overrides: Sequence[Override] = (),
    *,
    native: bool = False,
    openfoam: OpenFoam | None = None,
) -> Dictionary:
    """`native` is for a file that OpenFOAM will read, whose entries may have any form.

    Directives that run code are refused unless there is an `openfoam` to run them.
    """
    return _Expander(Files(case_folder), report, overrides, native, openfoam).read(path)


class _Expander:
    def __init__(
        self,
        files: Files,
        report: Report,
        overrides: Sequence[Override],
        native: bool,
        openfoam: OpenFoam | None,
    ) -> None:
        self.files, self.report, self.native, self.openfoam = files, report, native, openfoam
        self.overrides = overrides
        self.early = {override.path: override for override in overrides}
        self.overridden: dict[Override, Entry] = {}
        self.chain: list[Source] = []
        self.layers = itertools.count()
        self.mode = "#merge"
        self.size = 0
        self.depth = 0

    def read(self, path: Path) -> Dictionary:
        root, source = Dictionary(), self.files.source(path)
        try:
            self.block(self.open(source), root, next(self.layers), source)
            self.early = {}
            for override in self.overrides:
                with self.report.part(Where(override.label, 0, ".".join(override.path))):
                    scope = parent_of(override, root, self.layers)
                    scope.put(replace(self.override_entry(override, scope), layer=next(self.layers)))
            for _ in root.walk():  # macros can nest dictionaries deeper than any file does
                pass
        except Invalid as problem:
            self.report.error(problem.where or Where(source.name), str(problem))
        except Unreadable:
            pass
        else:
            return root
        return Dictionary(is_broken=True)

    def stop(self, problem: Invalid, where: Where) -> Unreadable:
        self.report.error(problem.where or where, str(problem))
        return Unreadable()

    def open(self, source: Source) -> Stream:
        text = self.files.read(source)
        stream = Stream(text, scan(text, source, native=self.native))
        self.grow(len(stream.tokens), Where(source.name))
        return stream

    def grow(self, tokens: int, where: Where) -> None:
        self.size += tokens
        if self.size > limits.TOKENS:
            raise self.stop(too_long(where), where)

    def copy(self, dictionary: Dictionary, at: Token) -> Dictionary:
        self.grow(dictionary.size(), at.where())
        return dictionary.copy()

    def block(self, stream: Stream, scope: Dictionary, layer: int, start: Source | Token) -> None:
        """Reads entries to the end of the file, or to the brace that closes the one at `start`."""
        self.depth += 1
        if self.depth > limits.NESTING:
            raise self.stop(too_deep(None), start.where() if isinstance(start, Token) else Where(start.name))
        if isinstance(start, Source):
            self.chain.append(start)
        while stream.peek() and not stream.next_is("}"):
            first = stream.take()
            try:
                self.statement(first, stream, scope, layer)
            except (Invalid, Reported) as problem:
                scope.is_broken = True
                if isinstance(problem, Invalid):
                    self.report.error(problem.where or first.where(".".join(scope.path)), str(problem))
        if isinstance(start, Source):
            self.chain.pop()
            if extra := stream.peek():
                raise self.stop(Invalid("this } closes nothing; remove it, or add its {"), extra.where())
        elif stream.peek():
            stream.take()
        else:
            raise self.stop(Invalid("this { is never closed; add its }"), start.where(".".join(scope.path)))
        self.depth -= 1

    def statement(self, first: Token, stream: Stream, scope: Dictionary, layer: int) -> None:
        if first.kind == "directive":
            self.directive(first, stream, scope, layer)
        elif first.kind == "macro" and not stream.next_is("{"):
            found = macros.entry_of(first, scope, patterns=True).value
            if not isinstance(found, Dictionary):
                raise Invalid(f"{first.text} is not a dictionary; put the name of an entry before it")
            for entry in self.copy(found, first).entries.values():
                scope.merge(entry)
        elif first.kind == "macro":
            name = macros.substitute(first.text, scope)
            self.entry(first._replace(kind="word", text=name), stream, scope, layer, self.mode)
        elif first.kind in ("word", "string", "number"):
            self.entry(first, stream, scope, layer, self.mode)
        elif first.kind != ";":
            message = (
                f"expected the name of an entry, found '{shorten(first.text)}'; check the ; and brackets"
            )
            raise self.stop(Invalid(message), first.where(".".join(scope.path)))

    def entry(self, key: Token, stream: Stream, scope: Dictionary, layer: int, mode: str) -> None:
        entry = Entry(key, [], layer, parent=scope)
        self.fill(entry, stream, scope)
        if entry.name == "FoamFile" and len(self.chain) > 1:
            return
        if override := self.early.get(entry.path):  # set at once, so that the macros below see it
            entry, mode = self.override_entry(override, scope), "#overwrite"
        old = scope.entries.get(entry.name)
        if old and old.layer == layer and scope.path[-1:] == ("phases",) and mode == "#merge":
            self.report.warn(entry.where, "given twice, and merged into one phase; to repeat it, rename one")
        if old is None or mode == "#merge":
            scope.merge(entry)
        elif mode == "#overwrite":
            scope.put(entry)
        elif mode == "#warn":
            self.report.warn(entry.where, "given twice; the first is used")
        elif mode == "#error":
            self.report.error(entry.where, "given twice; remove one")

    def fill(self, entry: Entry, stream: Stream, scope: Dictionary, *, to_end: bool = False) -> None:
        if stream.next_is("{"):
            entry.value = Dictionary(owner=entry)
            self.block(stream, entry.value, next(self.layers), stream.take())
            return
        value = self.value(entry, stream, scope, to_end)
        entry.value = value[0] if len(value) == 1 and isinstance(value[0], Dictionary) else value
        if isinstance(entry.value, Dictionary):
            entry.value.owner = entry

    def value(self, entry: Entry, stream: Stream, scope: Dictionary, to_end: bool) -> Value:
        """Reads up to the semicolon. Where that is missing, it stops before the next entry."""
        value: Value = []
        last, depth = entry.key, 0
        while (token := stream.peek()) and token.kind not in (";", "}"):
            if depth == 0 and last is not entry.key and not to_end and self.starts_entry(stream, last):
                break
            last = stream.take()
            depth += {"(": 1, ")": -1}.get(token.kind, 0)
            if depth > limits.NESTING:
                raise self.stop(too_deep(None), entry.where)
            try:
                if depth < 0:
                    depth = 0
                    raise Invalid("this ) closes nothing; remove it, or add its (")
                value += self.items(token, stream, scope)
            except (Invalid, Reported) as problem:
                entry.is_broken = True
                if isinstance(problem, Invalid):
                    self.report.error(problem.where or token.where(entry.where.entry), str(problem))
            last = stream.last
        if depth:
            entry.is_broken = True
            self.report.error(entry.where, "a ( is never closed; add its )")
        if stream.next_is(";"):
            stream.take()
        elif not to_end and not entry.is_broken:
            written = shorten(f"{entry.key.text} {value_text(value)}".strip())
            self.report.error(last.where(entry.where.entry), f"missing semicolon; write ; after '{written}'")
        return value

    def starts_entry(self, stream: Stream, last: Token) -> bool:
        """No value of a case has a word after its start, so such a word is the next entry's name."""
        token = stream.tokens[stream.position]
        if token.kind == "directive":
            return token.text not in ("#eval", *_CODE) and not self.native
        if self.native or token.kind != "word" or not token.text[0].isalpha():
            return False
        return token.line > last.line or not stream.next_is(";", "}", ahead=1)

    def items(self, token: Token, stream: Stream, scope: Dictionary) -> Value:
        """What one token of a value stands for."""
        if token.kind == "{" and (count := stream.repeat_count()) is not None:
            item = self.value(Entry(token, [], parent=scope), stream, scope, to_end=True)
            stream.take()
            self.grow(count * max(size_of(item), 1), token.where())
            return [token._replace(kind="(", text="("), *item * count, token._replace(kind=")", text=")")]
        if token.kind == "{":
            inner = Dictionary(owner=Entry(token._replace(text="(...)"), [], parent=scope))
            self.block(stream, inner, next(self.layers), token)
            return [inner]
        if token.kind == "macro":
            found = macros.value_of(token, scope)
            parts: Value = [found] if isinstance(found, Dictionary) else found
            self.grow(size_of(parts), token.where())
            return [part if isinstance(part, Token) else self.copy(part, token) for part in parts]
        if token.kind == "string" and "$" in token.text and not self.native:
            return [token._replace(text=macros.substitute(token.text, scope, lenient=True))]
        if token.kind != "directive":
            return [token]
        if token.text == "#eval":
            return macros.calculated(stream.argument(token), token, scope)
        if token.text not in INCLUDES:
            inner_stream = self.code(token, stream, scope, is_value=True)
            return self.value(Entry(token, [], parent=scope), inner_stream, scope, to_end=True)
        source = self.included(token, stream, scope)
        if source is None:
            return []
        if len(self.chain) > limits.NESTING:
            raise self.stop(too_deep(None), token.where())
        inner_stream = self.open(source)
        self.chain.append(source)
        value = self.value(Entry(token, [], parent=scope), inner_stream, scope, to_end=True)
        self.chain.pop()
        if inner_stream.peek():
            raise Invalid(f"{source.name} holds entries, not a value; write ; before this #include")
        return value

    def included(self, directive: Token, stream: Stream, scope: Dictionary) -> Source | None:
        if not stream.next_is("string"):
            raise self.stop(Invalid(f'write {directive.text} "file", in double quotes'), directive.where())
        name = macros.substitute(stream.take().unquoted, scope, lenient=True)
        return self.files.included(directive, name, self.chain)

    def directive(self, token: Token, stream: Stream, scope: Dictionary, layer: int) -> None:
        if token.text in INCLUDES:
            if source := self.included(token, stream, scope):
                self.block(self.open(source), scope, layer, source)
        elif token.text in _MODES and stream.next_is("word", "string"):
            self.entry(stream.take(), stream, scope, layer, token.text)
        elif token.text == "#inputMode" and stream.next_is("word"):
            word = stream.take().text
            mode = {"default": "#merge", "protect": "#default"}.get(word, f"#{word}")
            if mode not in _MODES:
                raise Invalid("#inputMode takes merge, overwrite, protect, warn or error")
            self.mode = mode
        elif token.text == "#remove":
            for name in stream.names(token):
                scope.remove(name)
        elif token.text == "#message" and stream.next_is("string", "word"):
            stream.take()
        elif token.text in CONDITIONS:
            self.choose_branch(token, stream, scope)
        else:
            self.block(self.code(token, stream, scope, is_value=False), scope, layer, token.source)

    def choose_branch(self, token: Token, stream: Stream, scope: Dictionary) -> None:
        """Leaves in the stream only the branch of an #if or #ifeq that holds."""
        chosen: list[Token] | None = None
        while token.text != "#endif":
            holds = chosen is None and (token.text == "#else" or self.holds(token, stream, scope))
            branch = stream.branch()
            if not stream.peek():
                raise self.stop(Invalid(f"{token.text} is never closed; add #endif"), token.where())
            self.grow(len(branch), token.where())
            chosen = branch if holds else chosen
            token = stream.take()
        stream.put_back(chosen or [])

    def holds(self, token: Token, stream: Stream, scope: Dictionary) -> bool:
        operands = []
        for _ in range(2 if token.text == "#ifeq" else 1):
            match self.items(stream.take(), stream, scope) if stream.peek() else []:
                case [Token() as operand]:
                    operands.append(operand)
                case _:
                    raise self.stop(Invalid(f"{token.text} needs a word or a number"), token.where())
        try:
            return are_equal(*operands) if token.text == "#ifeq" else is_true(*operands)
        except Invalid as problem:
            raise self.stop(Invalid(f"{token.text}: {problem}"), token.where()) from None

    def code(self, token: Token, stream: Stream, scope: Dictionary, *, is_value: bool) -> Stream:
        """Any directive that is not known to be harmless is left to OpenFOAM, and only if that is allowed."""
        if token.text in _DIRECTIVES:
            raise Invalid(f"{token.text} is out of place or incomplete here; correct or remove it")
        if stream.next_is("string", "verbatim", "{"):
            stream.argument(token)
        elif stream.next_is("word"):
            stream.take()
        close = nearest(token.text, _DIRECTIVES, 0.75)
        if close and token.text not in ("#includeEtc", "#includeFunc"):
            raise Invalid(f"{token.text} is not a directive; did you mean {close}?")
        if not self.openfoam:
            raise Invalid(
                runs_code(token.text) + (" (#eval does arithmetic)" if token.text == "#calc" else "")
            )
        text = run_code(stream.text[token.start : stream.last.end], scope, self.openfoam, is_value)
        tokens = scan(text, token.source, native=self.native)
        return Stream(text, [found._replace(line=token.line) for found in tokens])

    def override_entry(self, override: Override, scope: Dictionary) -> Entry:
        if override not in self.overridden:
            source = Source(override.label, self.files.case_folder / "system" / override.dictionary)
            stream = Stream(override.value, scan(override.value, source, first_line=0))
            entry = Entry(Token("word", override.path[-1], source, 0), [], next(self.layers), parent=scope)
            self.overridden[override] = entry
            self.fill(entry, stream, scope, to_end=True)
            if any(token.kind != ";" for token in stream.tokens[stream.position :]):
                self.report.error(entry.where, "give one value for each --set")
        return self.overridden[override].copy()
