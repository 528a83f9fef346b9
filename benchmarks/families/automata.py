"""Compositions of event automata."""

from .instance import Instance, specs


def fsm(*moves: tuple[str, str, str]) -> str:
    """An automaton that starts where its first move does. Work and faults are unobservable."""
    states = list(dict.fromkeys(source for source, _, _ in moves))
    return f"{len(states)}\n" + "".join(
        f"\n{state}\t1\t{sum(m[0] == state for m in moves)}\n"
        + "".join(
            f"{event}\t{target}\tuc\t{'uo' if event.startswith(('work', 'f')) else 'o'}\n"
            for source, event, target in moves
            if source == state
        )
        for state in states
    )


def line(n: int) -> Instance:
    """n machines and their buffers as event automata (one .fsm each): 6^n * 2^(n-1) states."""

    files = {}
    for i in range(1, n + 1):
        start, work, fault, done, alarm = (f"{e}{i}" for e in ("start", "work", "f", "done", "alarm"))
        files[f"M{i}.fsm"] = fsm(
            ("idle", start, "busy"),
            ("busy", work, "ready"),
            ("busy", fault, "jam"),
            ("ready", done, "idle"),
            ("jam", done, "fidle"),
            ("fidle", start, "fbusy"),
            ("fbusy", alarm, "ready"),
        )
        if i < n:
            files[f"B{i}.fsm"] = fsm(("empty", done, "full"), ("full", f"start{i + 1}", "empty"))
    events = [f"{e}{i}" for i in range(1, n + 1) for e in ("start", "done", "alarm")]
    return (
        files,
        f"AGENT full OBSERVES {', '.join(events)};\nAGENT deaf OBSERVES {', '.join(e for e in events if e != 'alarm1')};\n"
        + specs(
            detect_holds="G (f1 -> F K[full] O f1)",
            detect_deaf_fails="G (f1 -> F K[deaf] O f1)",
            hides_holds="G !K[full] (M1 = fidle)",
            hides_ready_fails="G !K[full] (M1 = ready)",
        ),
    )


def philosophers(n: int) -> Instance:
    """n philosophers around a table, who take their forks in either order."""
    files = {}
    for i in range(n):
        left, right = (i - 1) % n, i
        files[f"P{i:04}.fsm"] = fsm(
            ("thinks", f"left{i}", "has_left"),
            ("thinks", f"right{i}", "has_right"),
            ("has_left", f"then_right{i}", "eats"),
            ("has_right", f"then_left{i}", "eats"),
            ("eats", f"done{i}", "thinks"),
        )
        takes = [f"left{right}", f"then_left{right}", f"right{left}", f"then_right{left}"]
        files[f"T{i:04}.fsm"] = fsm(
            *(("free", event, "taken") for event in takes), *(("taken", f"done{j}", "free") for j in (left, right))
        )
    return files, specs(
        exclusion_holds="G !(P0000 = eats & P0001 = eats)",
        never_half_waiting_fails=f"G !({' & '.join(f'P{i:04} = has_left' for i in range(0, n, 2))})",
        no_starving_fails="G F P0000 = thinks",
        meals_end_fails="F G !done1",
    )
