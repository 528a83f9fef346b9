"""Compositions of event automata."""

from .instance import Instance, specs


def line(n: int) -> Instance:
    """n machines and their buffers as event automata (one .fsm each): 6^n * 2^(n-1) states."""

    def fsm(*moves: tuple[str, str, str]) -> str:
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
