"""Protocols, plants and puzzles, in SMV and HOA."""

import itertools

from .instance import Instance, specs

CELL = """MODULE cell(offered, blocked)
VAR jam : boolean; full : boolean; late : boolean; hurry : boolean;
DEFINE gives := full & !jam & !blocked & (hurry | late);
ASSIGN
  init(jam) := FALSE; init(full) := FALSE; init(late) := FALSE;
  next(jam) := jam ? TRUE : {FALSE, TRUE};
  next(full) := full ? !gives : offered;
  next(late) := full & !gives;
"""


def crypto(n: int) -> Instance:
    """Dining cryptographers (n >= 5) speaking in turn on one wire: 2^n observation histories."""
    model = f"MODULE main\nVAR turn : 0..{n}; say : boolean;\nFROZENVAR\n"
    model += "".join(f"  coin{i} : boolean; paid{i} : boolean;\n" for i in range(n))
    model += "DEFINE some0 := paid0;\n" + "".join(f"  some{i} := some{i - 1} | paid{i};\n" for i in range(1, n))
    model += f"  agency := !some{n - 1};\n" + "".join(f"INIT !(some{i - 1} & paid{i})\n" for i in range(1, n))
    model += f"ASSIGN init(turn) := 0; init(say) := FALSE;\n  next(turn) := turn < {n} ? turn + 1 : {n};\n  next(say) := case\n"
    model += "".join(f"    turn = {i} : coin{i} xor coin{(i + 1) % n} xor paid{i};\n" for i in range(n))
    model += "    TRUE : FALSE;\n  esac;\n"

    def hidden(a: str) -> str:
        return " & ".join(f"!K[{a}] paid{i}" for i in range(1, n))

    return {"model.smv": model}, (
        "AGENT diner OBSERVES turn, say, coin0, coin1, paid0;\n"
        f"AGENT peeker OBSERVES turn, say, coin0, coin1, paid0, coin{n - 1};\n"
        + specs(
            learns_holds=f"G (turn = {n} -> (K[diner] agency | K[diner] !agency))",
            anonymous_holds=f"G ({hidden('diner')})",
            peeking_fails=f"G ({hidden('peeker')})",
        )
    )


def conveyor(n: int) -> Instance:
    """A belt of n cells (a multiple of 4, n >= 8), each able to jam, with a light barrier on every fourth."""
    model = CELL + "MODULE main\nVAR\n"
    for i in range(n):
        model += f"  c{i} : cell({f'c{i - 1}.gives' if i else 'TRUE'}, {f'c{i + 1}.full' if i + 1 < n else 'FALSE'});\n"
    model += "DEFINE jammed := " + " | ".join(f"c{i}.jam" for i in range(n)) + ";\n"
    return {"model.smv": model}, (
        "AGENT plc OBSERVES "
        + ", ".join(f"c{i}.full" for i in range(3, n, 4))
        + ";\n"
        + specs(
            detect_holds="G (c5.jam -> F K[plc] O jammed)",
            detect_quickly_fails="G (c5.jam -> F[0,3] K[plc] O jammed)",
            isolate_fails="G (c5.jam -> F K[plc] O c5.jam)",
        )
    )


def twin(n: int) -> Instance:
    """conveyor's detect_holds as a hand-made twin plant with an LTLSPEC: how a NuSMV user checks it."""
    model = CELL + "MODULE main\nVAR\n"
    for i, c in itertools.product(range(n), "cd"):
        model += f"  {c}{i} : cell({f'{c}{i - 1}.gives' if i else 'TRUE'}, {f'{c}{i + 1}.full' if i + 1 < n else 'FALSE'});\n"
    model += "".join(f"INVAR !d{i}.jam\n" for i in range(n)) + "".join(
        f"INVAR c{i}.full = d{i}.full\n" for i in range(3, n, 4)
    )
    return {"model.smv": model + "LTLSPEC NAME detect_holds := G !c5.jam\n"}, ""


def valves(n: int) -> Instance:
    """n valves that wear unseen; a worn one may move slowly. The observers number about c^n."""
    model = """MODULE valve
VAR use : boolean; service : boolean; slow : boolean; wear : 0..3;
ASSIGN
  init(wear) := 0; init(service) := FALSE;
  next(wear) := case next(service) : 0; use & wear < 3 : {wear, wear + 1}; TRUE : wear; esac;
  slow := case wear < 2 : FALSE; wear = 2 : {FALSE, TRUE}; TRUE : TRUE; esac;
DEFINE worn := wear >= 2;
MODULE main
VAR
""" + "".join(f"  v{i} : valve;\n" for i in range(n))
    model += "DEFINE worn := " + " | ".join(f"v{i}.worn" for i in range(n)) + ";\n"
    latched = " | ".join(f"(!v{i}.service S v{i}.slow)" for i in range(n))
    plain = " | ".join(f"v{i}.slow" for i in range(n))
    return {"model.smv": model}, (
        "AGENT crew OBSERVES "
        + ", ".join(f"v{i}.use, v{i}.service, v{i}.slow" for i in range(n))
        + ";\n"
        + specs(
            latched_alarm_is_best_holds=f"G ((K[crew] worn) <-> ({latched}))",
            plain_alarm_is_best_fails=f"G ((K[crew] worn) <-> ({plain}))",
        )
    )


def fuse(n: int) -> Instance:
    """A spark may light a hidden fuse that bangs n steps later: n + 1 states, 2^n observers."""
    body = (
        "State: 0\n[!1] 0\n[0&!1] 1\n"
        + "".join(f"State: {i}\n[!1] {i + 1}\n" for i in range(1, n))
        + f"State: {n}\n[1] 0\n"
    )
    model = f'HOA: v1\nStates: {n + 1}\nStart: 0\nAP: 2 "spark" "bang"\nacc-name: all\nAcceptance: 0 t\n--BODY--\n{body}--END--\n'
    return {"model.hoa": model}, "AGENT ear OBSERVES spark;\n" + specs(
        calm_holds=f"G ((O^1[{n},inf] spark) -> ((K[ear] !bang) <-> !(O^1[{n},{n}] spark)))",
        never_sure_holds="G !K[ear] bang",
        early_calm_fails=f"G ((O^1[{n - 1},inf] spark) -> ((K[ear] !bang) <-> !(O^1[{n},{n}] spark)))",
    )


def muddy(n: int) -> Instance:
    """n muddy children (n >= 3), who see each other and answer in rounds."""
    model = f"MODULE main\nVAR round : 0..{n};\n" + "".join(
        f"FROZENVAR mud{i} : boolean; VAR said{i} : boolean;\n" for i in range(n)
    )
    model += f"DEFINE dirty := count({', '.join(f'mud{i}' for i in range(n))});\nINIT dirty > 0\n"
    model += f"ASSIGN init(round) := 0; next(round) := round < {n} ? round + 1 : {n};\n"
    model += "".join(f"  said{i} := mud{i} & round >= dirty;\n" for i in range(n))

    def sees(a: int) -> str:
        return ", ".join(["round"] + [f"said{i}" for i in range(n)] + [f"mud{i}" for i in range(n) if i != a])

    return {"model.smv": model}, "".join(f"AGENT k{a} OBSERVES {sees(a)};\n" for a in (0, 1)) + specs(
        speaks_when_sure_holds="G ((K[k0] mud0) <-> X said0)",
        knows_that_knows_holds="G (said0 -> K[k1] K[k0] mud0)",
        at_once_fails="mud0 -> K[k0] mud0",
    )


def deadline(bound: int) -> Instance:
    """Small models, a large metric constant (bound >= 10): a pump whose leak shows within 8 steps, a drift that shows some day."""
    model = """MODULE main
VAR leak : boolean; level : 0..8; drift : boolean; shown : boolean;
ASSIGN
  init(leak) := FALSE; init(level) := 8; init(drift) := FALSE; init(shown) := FALSE;
  next(leak) := leak ? TRUE : {FALSE, TRUE};
  next(level) := leak & level > 0 ? level - 1 : level;
  next(drift) := drift ? TRUE : {FALSE, TRUE};
  next(shown) := drift & !shown ? {FALSE, TRUE} : shown;
DEFINE empty := level = 0;
FAIRNESS drift -> shown
"""
    return {"model.smv": model}, "AGENT gauge OBSERVES empty, shown;\n" + specs(
        leak_holds=f"G (leak -> F[0,{bound}] K[gauge] O leak)",
        leak_in_seven_fails="G (leak -> F[0,7] K[gauge] O leak)",
        drift_some_day_holds="G (drift -> F K[gauge] O drift)",
        drift_fails=f"G (drift -> F[0,{bound}] K[gauge] O drift)",
        response_holds=f"G (leak -> F[0,{bound}] empty)",
    )


def grid(n: int) -> Instance:
    """A courier on an n by n map (a multiple of 4, n >= 8), tracked by masts that each cover 4 by 4 cells."""
    model = f"""MODULE main
VAR x : 0..{n - 1}; y : 0..{n - 1};
INIT x < 4 & y < 4
TRANS (next(y) = y & (next(x) = x + 1 | next(x) = x - 1)) | (next(x) = x & (next(y) = y + 1 | next(y) = y - 1))
DEFINE mast_x := x / 4; mast_y := y / 4;
  clinic := x = {n - 3} & y = {n - 3};
  gate := x = {n - 4} & y = {n - 4};
"""
    return {"model.smv": model}, "AGENT tracker OBSERVES mast_x, mast_y;\n" + specs(
        clinic_holds="G !K[tracker] O clinic", gate_fails="G !K[tracker] O gate"
    )
