//! A machine in the AIGER 1.9 format (Biere, Heljanko and Wieringa, "AIGER 1.9 and beyond", 2011).
//!
//! The file has no constraints and no latch without a reset value, since many checkers ignore or misread those.
//! Instead one latch remembers that a constraint has failed, and a latch without a reset value takes its first value
//! from an input.

use std::io::{self, Write};

use rustc_hash::FxHashMap;

use super::{Latch, Machine, Netlist};
use crate::model::{Bit, Gate, Lit};

/// An and-inverter graph with one property. All its latches start false.
pub(crate) struct Aiger {
    /// The symbol of each input.
    inputs: Vec<String>,
    /// The next value and the symbol of each latch.
    latches: Vec<(u32, String)>,
    /// The operands of each conjunction, the larger first.
    ands: Vec<(u32, u32)>,
    property: Property,
}

enum Property {
    Bad(u32),
    Justice(Vec<u32>),
}

impl Aiger {
    /// Its bad state is reachable exactly if some run of `netlist` ends where `bad` holds.
    /// `names` has names for gates of the netlist. Those that are left as inputs or latches make the symbol table.
    pub fn reach(netlist: &Netlist, names: &[(Lit, String)], bad: Lit) -> Aiger {
        Aiger::new(netlist, names, &[bad], |conditions| Property::Bad(conditions[0]))
    }

    /// Its justice property has a witness exactly if `netlist` has a fair lasso whose loop also meets all of `fair`.
    pub fn lasso(netlist: &Netlist, names: &[(Lit, String)], fair: &[Lit]) -> Aiger {
        let mut conditions = [fair, &netlist.fairness].concat();
        conditions.extend(conditions.is_empty().then_some(Lit::TRUE));
        Aiger::new(netlist, names, &conditions, Property::Justice)
    }

    fn new(
        netlist: &Netlist,
        names: &[(Lit, String)],
        conditions: &[Lit],
        property: fn(Vec<u32>) -> Property,
    ) -> Aiger {
        let mut machine = Machine::of(netlist);
        let conditions: Vec<Lit> = conditions.iter().map(|&lit| machine.translate(netlist, lit)).collect();
        let symbols = Symbols::new(&mut machine, netlist, names);
        let allowed = fold_constraints(&mut machine);
        let conditions: Vec<Lit> = conditions.into_iter().map(|lit| machine.circuit.and(allowed, lit)).collect();

        let cone = machine.cone(conditions.iter().copied());
        let latches: Vec<(Bit, Latch)> = cone.iter().filter_map(|&bit| Some((bit, machine.latch(bit)?))).collect();
        let free = cone.iter().filter(|&&bit| machine.latch(bit).is_none_or(|latch| latch.reset.is_none()));
        let mut bits: FxHashMap<Bit, u32> = free.clone().zip(1..).map(|(&bit, number)| (bit, 2 * number)).collect();
        let inputs = bits.len() as u32;
        let starts = latches.iter().any(|(_, latch)| latch.reset.is_none());
        let last_latch = inputs + latches.len() as u32 + u32::from(starts);
        let mut graph = Graph { last_latch, ands: Vec::new(), gates: vec![0; machine.circuit.size()] };
        for (&(bit, latch), number) in latches.iter().zip(inputs + 1..) {
            let value = match latch.reset {
                Some(reset) => (2 * number) ^ u32::from(reset),
                None => graph.ite(2 * last_latch, 2 * number, bits[&bit]),
            };
            bits.insert(bit, value);
        }
        for lit in machine.circuit.fan_in(latches.iter().map(|(_, latch)| latch.next).chain(conditions.clone())) {
            graph.gates[lit.index()] = match machine.circuit.gate(lit) {
                Gate::Now(bit) => bits[&bit],
                Gate::And(a, b) => graph.and(graph.of(a), graph.of(b)),
                Gate::Xor(a, b) => graph.ite(graph.of(a), graph.of(!b), graph.of(b)),
                Gate::Ite(a, b, c) => graph.ite(graph.of(a), graph.of(b), graph.of(c)),
                Gate::False | Gate::Next(_) => 0,
            };
        }
        let inputs = free.map(|&bit| symbols.of(bit, false, machine.latch(bit).is_some())).collect();
        let stored = latches.iter().map(|&(bit, latch)| {
            let negated = latch.reset == Some(true);
            (graph.of(latch.next.negate_if(negated)), symbols.of(bit, negated, false))
        });
        let latches = stored.chain(starts.then(|| (1, "@started".to_owned()))).collect();
        let property = property(conditions.into_iter().map(|lit| graph.of(lit)).collect());
        Aiger { inputs, latches, ands: graph.ands, property }
    }

    /// Writes an `.aig` file if `binary`, else an `.aag` file.
    pub fn write(&self, out: &mut impl Write, binary: bool, comment: &str) -> io::Result<()> {
        let (inputs, latches, ands) = (self.inputs.len() as u32, self.latches.len() as u32, self.ands.len() as u32);
        let (format, counts) = (if binary { "aig" } else { "aag" }, format!("{inputs} {latches} 0 {ands}"));
        let properties = if let Property::Bad(_) = self.property { "1" } else { "0 0 1" };
        writeln!(out, "{format} {} {counts} {properties}", inputs + latches + ands)?;
        (1..=inputs).filter(|_| !binary).try_for_each(|input| writeln!(out, "{}", 2 * input))?;
        for ((next, _), latch) in self.latches.iter().zip(inputs + 1..) {
            if binary { writeln!(out, "{next}") } else { writeln!(out, "{} {next}", 2 * latch) }?;
        }
        match &self.property {
            Property::Bad(bad) => writeln!(out, "{bad}")?,
            Property::Justice(conditions) => {
                writeln!(out, "{}", conditions.len())?;
                conditions.iter().try_for_each(|condition| writeln!(out, "{condition}"))?;
            }
        }
        for (&(a, b), gate) in self.ands.iter().zip(inputs + latches + 1..) {
            if binary {
                [2 * gate - a, a - b].into_iter().try_for_each(|delta| write_number(out, delta))?;
            } else {
                writeln!(out, "{} {a} {b}", 2 * gate)?;
            }
        }
        self.inputs.iter().enumerate().try_for_each(|(index, symbol)| writeln!(out, "i{index} {symbol}"))?;
        self.latches.iter().enumerate().try_for_each(|(index, (_, symbol))| writeln!(out, "l{index} {symbol}"))?;
        writeln!(out, "c\n{}", comment.trim_end())
    }
}

/// The names of each bit of a machine. Simplification may have merged several named gates into one bit.
struct Symbols(FxHashMap<Bit, Vec<Name>>);

struct Name {
    text: String,
    /// The named gate is the bit's negation.
    negated: bool,
}

impl Symbols {
    fn new(machine: &mut Machine, netlist: &Netlist, names: &[(Lit, String)]) -> Symbols {
        let mut symbols: FxHashMap<Bit, Vec<Name>> = FxHashMap::default();
        for (lit, text) in names {
            let lit = machine.translate(netlist, *lit);
            let Gate::Now(bit) = machine.circuit.gate(lit) else { continue };
            symbols.entry(bit).or_default().push(Name { text: text.clone(), negated: lit.is_negated() });
            if let Some(Latch { next, .. }) = machine.latch(bit)
                && let Gate::Now(input) = machine.circuit.gate(next)
                && machine.latch(input).is_none()
            {
                let name = Name { text: format!("next({text})"), negated: lit.is_negated() != next.is_negated() };
                symbols.entry(input).or_default().push(name);
            }
        }
        Symbols(symbols)
    }

    /// The symbol for the input or latch that holds `bit`, or its negation, or only its `initial` value.
    fn of(&self, bit: Bit, negated: bool, initial: bool) -> String {
        let unnamed = [Name { text: format!("@aux[{}]", bit.index()), negated }];
        let spell = |name: &Name| {
            let sign = if name.negated == negated { "" } else { "!" };
            if initial { format!("{sign}init({})", name.text) } else { format!("{sign}{}", name.text) }
        };
        self.0.get(&bit).map_or(&unnamed[..], Vec::as_slice).iter().map(spell).collect::<Vec<_>>().join(" ")
    }
}

/// Removes the constraints, and gives the condition that none has failed up to here.
fn fold_constraints(machine: &mut Machine) -> Lit {
    let invar = machine.circuit.all(std::mem::take(&mut machine.invar));
    let both = machine.circuit.all([invar].into_iter().chain(std::mem::take(&mut machine.step)));
    if both == Lit::TRUE {
        return both;
    }
    let failed = machine.add_latch(Some(false), |machine, failed| machine.circuit.or(failed, !both));
    machine.circuit.and(!failed, invar)
}

/// Seven bits to a byte, the lowest first.
fn write_number(out: &mut impl Write, mut number: u32) -> io::Result<()> {
    while number >= 0x80 {
        out.write_all(&[number as u8 | 0x80])?;
        number >>= 7;
    }
    out.write_all(&[number as u8])
}

struct Graph {
    last_latch: u32,
    ands: Vec<(u32, u32)>,
    /// The literal of each gate of the machine.
    gates: Vec<u32>,
}

impl Graph {
    fn of(&self, lit: Lit) -> u32 {
        self.gates[lit.index()] ^ u32::from(lit.is_negated())
    }

    fn and(&mut self, a: u32, b: u32) -> u32 {
        self.ands.push((a.max(b), a.min(b)));
        2 * (self.last_latch + self.ands.len() as u32)
    }

    fn ite(&mut self, guard: u32, then: u32, otherwise: u32) -> u32 {
        let (then, otherwise) = (self.and(guard, then), self.and(guard ^ 1, otherwise));
        self.and(then ^ 1, otherwise ^ 1) ^ 1
    }
}
