"""The manual's shell blocks and links, and whether what they claim is true."""
import ast
import collections
import functools
import re
import shlex

from support import ROOT

Block = collections.namedtuple("Block", "paragraph claim script")
SHELL_WORDS = {"cd", "cp", "kill"}
HAVE_COMMANDS = {"gst-ecall", "meson"}


def blocks(text):
    """Each shell block, with the paragraph before it and what its fence says after "sh"."""
    return [Block(" ".join(text[:found.start()].rstrip().rpartition("\n\n")[2].split()),
                  found[1].strip(), found[2])
            for found in re.finditer(r"^```sh\b(.*)\n((?s:.*?))^```", text, re.M)]


def commands(script):
    """The words of each command, without sudo and variables."""
    for line in re.split(r"\n|&&", script.replace("\\\n", " ")):
        words = shlex.split(line, comments=True)
        while words and re.fullmatch(r"sudo|\w+=.*", words[0]):
            del words[0]
        if words:
            yield words


def telling_words(script):
    """What a test must name to run these commands: programs, their commands, long options."""
    for program, *arguments in commands(script):
        if program not in SHELL_WORDS:
            yield program.rpartition("/")[2]
            yield from arguments[:program in HAVE_COMMANDS]
            yield from (word.partition("=")[0] for word in arguments if word.startswith("--"))


@functools.cache
def definitions(path):
    """A module's functions, classes and constants, by name."""
    found = {}
    for node in ast.parse(path.read_text()).body:
        for target in getattr(node, "targets", [node]):
            found[getattr(target, "name", None) or getattr(target, "id", None)] = node
    return found


@functools.cache
def sources_of_tests():
    return {path: path.read_text() for path in (ROOT / "tests").rglob("test_*.py")}


def reach(test):
    """The names and the strings in a test and in the helpers that it uses; None if it is absent."""
    sources = sources_of_tests()
    home = next((path for path, text in sources.items() if f"\ndef {test}(" in text), None)
    if not home:
        return None
    siblings = re.findall(r"^from (test_\w+) import", sources[home], re.M)
    helpers = [definitions(path) for path in [*(home.with_stem(name) for name in siblings),
                                              *(ROOT / "tests/support").glob("*.py")]]
    names, strings, waiting = {test}, set(), [definitions(home)[test]]
    while waiting:
        for node in ast.walk(waiting.pop()):
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                strings.add(node.value)
            name = getattr(node, "id", None) or getattr(node, "attr", getattr(node, "arg", None))
            if name and name not in names:
                names.add(name)
                modules = [definitions(home)] if name in definitions(home) else helpers
                waiting += [module[name] for module in modules if name in module]
    return names, strings


def faults_of_test(test, page_name, script):
    found = reach(test)
    if not found:
        return [f"there is no test {test}"]
    names, strings = found
    if "subprocess" not in names:
        return [f"{test} starts no process"]
    if f"docs/{page_name}" in strings:  # It takes the block from the page.
        return []
    named = set(re.findall(r"[\w.+-]+", " ".join(strings)))
    return [f"{test} does not name {word}" for word in sorted(set(telling_words(script)) - named)]


def false_claims(page_name, text):
    """What is untrue of the page's fences; docs/architecture.md has the rules."""
    for paragraph, claim, script in blocks(text):
        kind, _, name = claim.partition("=")
        if kind == "test":
            yield from faults_of_test(name, page_name, script)
        elif kind == "run-by":
            lines = [line.strip() for line in (ROOT / name).read_text().splitlines()]
            yield from (f"{name} lacks the line {shlex.join(words)}"
                        for words in commands(script) if shlex.join(words) not in lines)
        elif kind == "not-run":
            if "No test runs" not in paragraph:
                yield f'the paragraph before {script.split()[0]} must say "No test runs"'
        elif claim:
            yield f"the fence's word {claim} is unknown"


def prose(text):
    return re.sub(r"^```.*?^```", "", text, flags=re.M | re.S)


def links(text):
    return re.findall(r"\]\((?!https?:)([^)]+)\)", prose(text))


def anchors(page):
    """As GitHub makes them from the headings."""
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
            for heading in re.findall(r"^#+ (.*)", prose(page.read_text()), re.M)}


def resolves(page, link):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors(target))
