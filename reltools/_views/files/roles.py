"""What a heading says that its row or column is for."""

import re
from collections.abc import Callable

_KIND = r"(?: (?:class|label|letter|symbol|value|state|level|condition|bit|x|y)(?:e?s)?)?"
_UNIT = r"(?: (?:[munpµμk]?(?:m|g|l|v|w|a|s|hz|gy)|db|dbm|per|c|k))*"


def _matcher(pattern: str) -> Callable[[str], bool]:
    compiled = re.compile(pattern)

    def matches(heading: str) -> bool:
        # "Dose (mg/kg)", "dose_mg" and "class.error" become plain words.
        words = re.sub(r"(?<=\w) +\(.*\)$|(?<=\w) *\[.*\]$|(?<=\w\w)\(.*\)$", "", heading[:80])
        return bool(compiled.fullmatch(" ".join(re.split(r"[\s_.:-]+", words.casefold())).strip()))

    return matches


_INPUT = (
    r"inputs?|sent|transmitted|tx|truth|ground truth|y true|true (?:class|label)|actual|reference"
    r"|stimulus|stimuli|secret|presented"
)
_LEVEL = (
    r"(?:log\d* ?)?(?:doses?|dosage|conc|concentration|snr|voltage|volts|intensity|amplitude"
    r"|temp|temperature)"
)

#: Beside a heading for the output, this one heads the input.
is_input = _matcher(rf"(?:{_INPUT}|x|in|from|source|true|target|gold){_KIND}|{_LEVEL}{_UNIT}")
is_output = _matcher(
    r"(?:y|out|outputs?|got|received|rx|to|pred|predicted|predictions?|y pred|response|decoded"
    rf"|reported|outcome|guess|reproduction){_KIND}"
)
#: A quantity that an experiment sets.
is_level = _matcher(_LEVEL + _UNIT)
#: Even with no other sign, this heads labels and is no letter.
is_key = _matcher(rf"(?:{_INPUT}|id|index|label|class|level){_KIND}|{_LEVEL}{_UNIT}")
is_measured = _matcher(
    rf"(?:time|timing|latency|cycles|duration|delay|measurement|reading|signal|value){_UNIT}"
)
is_replicate = _matcher(r"(?:rep|replicate|repeat|trial|run|measurement) ?\d+")
is_spread = _matcher(r"sd|std|stdev|std dev|sem|variance")
is_note = _matcher(r"notes?|comments?|remarks?|descriptions?|date|bemerkung(?:en)?|備考")
#: These may head a column of dates, and may also be the text of a note.
is_date = _matcher(r"dates?|day|when|measured|recorded")
is_cost = _matcher(r"costs?|c\(x\)")

#: Headings of the third column of a long table.
is_count = _matcher(r"n|counts?|freq|frequency|weights?|size|times|occurrences|cases")
is_probability = _matcher(
    r"p|w|prob|probability|prop|proportion|percent|percentage|pct|%|(?:p|pr|w) ?\(.+[|,].+\)"
)
is_distortion = _matcher(r"d|distortion|distance|loss|cost|d ?\(.+,.+\)")
is_value = _matcher(r"values?|0")

#: These may head a sum, and may be letters.
is_size = _matcher(r"n|counts?|trials|obs|margin|size|tot|n (?:trials|total|obs)")
is_rate = _matcher(r"err|errors?|rate|correct|mean|average|avg|share|ratio|acc")
#: These are never letters.
is_statistic = _matcher(
    r"class error|error rate|(?:hit|success) rate|recall|precision|accuracy|f1(?: \w+)?|support"
    r"|sensitivity|specificity|tpr|fnr|ppv|(?:row |col |column )?(?:%|pct|percent|percentage)"
    r"|(?:%|pct|percent|prop) ?[^\W\d].*|[^\W\d]\D* (?:%|pct|percent|prop)"
)
