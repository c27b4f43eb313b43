"""For each limit, how to write a model just past it into a folder. Each function gives the model's path."""

import gzip
import lzma
import struct
import zlib

from pap_lsp.source import limits


def saved(name, make_content):
    def write(folder):
        content = make_content()
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return folder / name

    return write


def nested(levels):
    return "rule " + "".join(f"a {'&|'[level % 2]} (" for level in range(levels)) + "a" + ")" * levels


def counting(bound, operands):
    return f"rule atmost({bound}, {', '.join(f'a{number}' for number in range(operands))})"


def doubling(body):
    levels = (
        f"component c{level + 1}(x) {{\n{body.replace('inner', f'c{level}')}\n}}\n" for level in range(60)
    )
    return "component c0(x) {\nrule x\n}\n" + "".join(levels) + "instance top = c60(a)"


def component_chain(levels):
    return (
        "".join(f"component c{level}() {{\ninstance i = c{level + 1}()\n}}\n" for level in range(levels))
        + f"component c{levels}() {{\n}}"
    )


def include_chain(folder):
    for number in range(limits.MAX_INCLUDE_DEPTH + 1):
        (folder / f"{number}.pap").write_text(f'include "{number + 1}.pap"')
    return folder / "0.pap"


def xz_with_a_huge_dictionary():
    data = bytearray(lzma.compress(b"rule a"))
    # The block header is bytes 12 to 23. It holds the dictionary's size, and ends with its own checksum.
    data[16] = 40
    data[20:24] = struct.pack("<I", zlib.crc32(data[12:20]))
    return bytes(data)


OVERSIZED = {
    "file size": saved("a.pap", lambda: b"#" * (limits.MAX_FILE_BYTES + 1)),
    "gzip of 4 GiB": saved("a.abd.gz", lambda: gzip.compress(b"c" * 2**22) * 1024),
    "xz of 4 GiB": saved("a.abd.xz", lambda: lzma.compress(b"c" * 2**22, preset=0) * 1024),
    "xz dictionary": saved("a.pap.xz", xz_with_a_huge_dictionary),
    "lines": saved("a.pap", lambda: "\n" * limits.MAX_LINES),
    "statement length": saved("a.pap", lambda: "rule a" + " & a" * (limits.MAX_STATEMENT_CHARACTERS // 4)),
    "clause length": saved("a.abd", lambda: "h" + " 1" * 10_000_000),
    "nesting": saved("a.pap", lambda: nested(limits.MAX_NESTING + 1)),
    "nesting of 99,000 levels": saved("a.pap", lambda: nested(99_000)),
    "the same, to the left": saved("a.pap", lambda: "rule " + "(" * 99_000 + "a" + " & a) | a)" * 49_500),
    "open parentheses": saved("a.pap", lambda: "rule " + "(" * (limits.MAX_OPEN_PARENTHESES + 1)),
    "include depth": include_chain,
    "instances that double": saved("a.pap", lambda: doubling("instance l = inner(x)\ninstance r = inner(x)")),
    "arguments that double": saved("a.pap", lambda: doubling("instance i = inner(x & x)")),
    "arguments that nest": saved("a.pap", lambda: doubling("instance i = inner(a & (b | c & x))")),
    "component depth": saved("a.pap", lambda: component_chain(limits.MAX_COMPONENT_DEPTH)),
    "counted formulas": saved("a.pap", lambda: counting(1, limits.MAX_COUNTED + 1)),
    "300,000 counted formulas": saved("a.pap", lambda: counting(1, 300_000)),
    "counting size": saved("a.pap", lambda: counting(4000, 8000)),
    "digits of k": saved("a.pap", lambda: counting("9" * 100_000, 2)),
    "digits of a cost": saved("a.pap", lambda: "hypothesis a cost " + "9" * 1_000_000),
    "exponent of a cost": saved("a.pap", lambda: "hypothesis a cost 1e999999999"),
    "exponent of a weight": saved("a.abd", lambda: "1e-999999999 1 0"),
    "errors": saved("a.pap", lambda: "nonsense\n" * 100_000),
    "errors in .abd": saved("a.abd", lambda: "nonsense\n" * 100_000),
    "errors in .atms": saved("a.atms", lambda: "no sense\n" * 100_000),
}
