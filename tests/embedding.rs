//! What a program that embeds the library relies on.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use kmtl::{Engine, Loader, Options, Problem, UnknownReason, Verdict};

const BLINK: &str = "MODULE main VAR on : boolean; ASSIGN init(on) := FALSE; next(on) := !on;";

fn problem(specs: &str) -> Problem {
    Loader::new().text("blink.smv", format!("{BLINK} {specs}")).load().unwrap()
}

#[test]
fn the_callers_memory_does_not_count_against_the_limit() {
    let held = std::hint::black_box(vec![1u8; 600 << 20]);
    let model = "MODULE main VAR x : unsigned word[9]; y : unsigned word[9]; INVARSPEC x * y = y * x + (x * x - x * x)
        | x * (y + 0ud9_1) = x * y + x CTLSPEC AG x * (y + 0ud9_1) = x * y + x";
    let mut options = Options::default();
    (options.memory_limit, options.engine) = (Some(400 << 20), Engine::Symbolic);
    let problem = Loader::new().text("product.smv", model).load().unwrap();
    assert!(problem.check(&options).unwrap().outcomes.iter().all(|outcome| outcome.verdict == Verdict::Holds));
    drop(held);
}

#[test]
fn streamed_outcomes_are_vacuous_where_the_report_says_so() {
    for (constraint, expected) in [("FAIRNESS on & !on", [true, false]), ("INIT on", [true, true]), ("", [false; 2])] {
        let (streamed, mut options) = (Arc::new(Mutex::new(Vec::new())), Options::default());
        let sink = streamed.clone();
        options.on_outcome(move |outcome| sink.lock().unwrap().push(outcome.vacuous));
        let report = problem(&format!("{constraint} LTLSPEC G F on INVARSPEC on | !on")).check(&options).unwrap();
        assert_eq!(*streamed.lock().unwrap(), expected, "{constraint}");
        assert!(report.outcomes.iter().map(|outcome| outcome.vacuous).eq(expected), "{constraint}");
    }
}

/// The listener waits until the last property is being checked. Under a lock, no job could take that one.
#[test]
fn a_slow_listener_holds_up_no_other_job() {
    let (sender, receiver) = mpsc::channel();
    let (receiver, mut options) = (Mutex::new(receiver), Options::default());
    options.jobs = Some(2);
    let (listening, heard) = (Arc::new(Mutex::new(false)), Arc::new(std::sync::Condvar::new()));
    let (is_listening, hears) = (listening.clone(), heard.clone());
    options.on_progress(move |progress| match progress.property.as_str() {
        "second" => drop(hears.wait_while(is_listening.lock().unwrap(), |listening| !*listening)),
        "last" => sender.send(()).unwrap(),
        _ => {}
    });
    options.on_outcome(move |outcome| {
        if outcome.name == "first" {
            *listening.lock().unwrap() = true;
            heard.notify_all();
            receiver.lock().unwrap().recv_timeout(Duration::from_secs(100)).unwrap();
        }
    });
    let specs = "LTLSPEC NAME first := G F on LTLSPEC NAME second := F on LTLSPEC NAME last := G on";
    assert_eq!(problem(specs).check(&options).unwrap().outcomes[2].verdict, Verdict::Fails);
}

#[test]
fn an_unknown_verdict_has_a_typed_reason() {
    let reason = |change: fn(&mut Options)| {
        let mut options = Options::default();
        change(&mut options);
        let outcome = problem("CTLSPEC AG EF on").check(&options).unwrap().outcomes.remove(0);
        assert_eq!(matches!(outcome.verdict, Verdict::Unknown(_)), outcome.unknown_reason.is_some());
        outcome.unknown_reason
    };
    assert_eq!(reason(|_| {}), None);
    assert_eq!(reason(|options| options.timeout = Some(Duration::ZERO)), Some(UnknownReason::Timeout));
    assert_eq!(reason(|options| options.cancel.store(true, Ordering::Relaxed)), Some(UnknownReason::Cancelled));
    assert_eq!(reason(|options| options.engine = Engine::Sat), Some(UnknownReason::Unsupported));
}
