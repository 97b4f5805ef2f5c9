"""The words of a title that are not the plant's own name. No plant is named here."""

from collections.abc import Iterable

from hydrocost.matching.spelling import drop_vowels, to_latin


def _make_typos(word: str) -> set[str]:
    """List the ways to mistype a word. A short one has none, since its typos are other words."""
    inner = range(1, len(word) - 1)
    swapped = {word[:at] + word[at + 1] + word[at] + word[at + 2 :] for at in inner if len(word) >= 5}
    return swapped | {word[:at] + word[at + 1 :] for at in inner if len(word) >= 7}


def _words(text: str) -> frozenset[str]:
    return frozenset(to_latin(text).split())


def _add_typos(words: Iterable[str]) -> frozenset[str]:
    return frozenset(variant for word in words for variant in (word, *_make_typos(word)))


def _meanings(spellings: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in _words(f"{meaning} {words}")}


PLANT_WORDS = _words(
    """hydro hidro hydel hydroelectric hydroelectrical hydroelectricity hydropower hydropowers hydroplant
    microhydro minihydro power powerplant powerhouse plant plants project projects station stations scheme
    schemes dam hp hpp hpps hep heps shp shps shpp shpps shep mhp mhpp mhs mhvep php hes pch pchs uhe cgh
    plta pltm pltmh hidroelectrica hidroelectricas hidroelectrico hidreletrica hidroeletrica hydroelectrique
    central centrale centrales usina planta proyecto projeto projet shuidianzhan dianzhan jalvidyut
    jalabidhyut jalbidhyut jalavidhyut jalvidhyut jalbidyut jalabidyut aayojana ayojana pariyojana
    जलविद्युत जलविद्युत् जलबिद्युत लघुजलविद्युत आयोजना परियोजना योजना हाइड्रो हाइड्रोपावर पावर"""
) | _add_typos(["hydro", "hydropower", "hydroelectric", "project", "plant", "power", "station"])

_FILLERS = _words(
    """small mini micro pico minor large scale electric electrical electricity energy renewable generation
    generating grid connected based system run ror cdm activity bundle bundled construction development
    feasibility study site option unit no number stage phase level step grade etapa fase mw kw gw
    pequena pequeno petite menor sana laghu साना लघु चरण unnamed unknown untitled anonymous none tbd
    the of and in at near de del do da dos das du des el la los las le les"""
) | _add_typos(["small"])

COMPANY_WORDS = _words(
    """company co compay corporation corp limited ltd ltda private pvt public inc llc plc jsc joint stock
    group grupo holding holdings enterprises international developer developers dev investment investments
    sa sac spa srl sdn bhd pty gmbh cia companhia compania empresa energia energetica enerji engineering
    urja bidyut bidhyut vidyut vidhyut bikas jal others कम्पनी लिमिटेड प्रा लि"""
)

# One name with two different words for its stream may be two streams, as a Khola and a Nadi are.
STREAMS = _meanings(
    {
        "khola": "kola khol kholaa kh खोला",
        "gad": "gaad gadh गाड",
        "nadi": "नदी",
        "nala": "nallah nalla nullah",
        "khad": "khud",
        "chhu": "",
        "oya": "",
    }
) | dict.fromkeys(_make_typos("khola"), "khola")
_ANY_STREAM = _words("river rivers rio riviere stream creek sungai")

GENERIC = PLANT_WORDS | _FILLERS | COMPANY_WORDS | _ANY_STREAM | STREAMS.keys()

# These belong to a name, but too many names have them for one to be a name alone.
COMMON_WORDS = _words(
    """lake lakes falls bay valley canal barrage ganga song suoi ngoi nam dak santa santo san sao salto grande
    cachoeira stung"""
)

# The word before one of these is a place.
AREA_WORDS = _words(
    """province provinces county city prefecture district districts municipality region state states town
    township village vdc autonomous sheng xian shi zizhiqu pradesh jilla जिल्ला"""
)

_POSITIONS = _meanings(
    {
        "upper": "uper upr mathillo mathilo maathillo upallo alto alta haut thuong माथिल्लो उपल्लो अपर",
        "lower": "tallo talo bajo baja baixo baixa तल्लो लोअर",
        "middle": "mid midle mdl madhya madya medio मध्य मिडल",
        "super": "सुपर",
        "cascade": "casc cascada क्यासकेड क्यास्केड कास्केड",
        "extension": "ext expansion expanded ampliacion ampliacao",
        "rehabilitation": "refurbishment repowering",
    }
) | {
    side: side
    for side in _words(
        "down tailrace left right north south east west northeast northwest southeast southwest"
    )
}
_POSITIONS |= {
    variant: mark
    for mark in ("upper", "lower", "middle", "super", "cascade")
    for variant in (*_make_typos(mark), mark[0] + drop_vowels(mark[1:]))
}


def _number_words(*series: str) -> dict[str, str]:
    return {word: str(count) for words in series for count, word in enumerate(to_latin(words).split(), 1)}


ORDINALS = _number_words(
    "first second third fourth fifth sixth seventh eighth ninth tenth",
    "yiji erji sanji siji wuji liuji",
    "pahilo dosro tesro",
    "पहिलो दोस्रो तेस्रो",
)
# These are also syllables of names, and count only after a name.
NUMERALS = _number_words(
    "i ii iii iv v vi vii viii ix x xi xii", "one two three four five six seven eight nine"
)
# Words that tell a plant from its neighbours on the same stream, each with its meaning.
MARKS = _POSITIONS | ORDINALS
