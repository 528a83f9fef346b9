//! Single values of any type, and the types of variables.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::vector::{self, width_for};
use super::{Int, Word};
use crate::input::syntax::{Symbol, Symbols};
use crate::model::{Circuit, Kind, Lit, Model, Term, Value, VarId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Constant {
    Int(i64),
    Symbol(Symbol),
}

impl Constant {
    pub fn value(self, symbols: &Symbols) -> Value {
        match self {
            Constant::Int(number) => Value::Int(number),
            Constant::Symbol(symbol) => Value::Symbol(symbols.text(symbol).to_owned()),
        }
    }
}

/// The values of an enumeration. Each is coded by its place in the list.
#[derive(Clone, Debug, Default)]
pub(crate) struct Domain {
    values: Vec<Constant>,
    codes: FxHashMap<Constant, u64>,
    numbers: usize,
}

impl Domain {
    /// Appends `value`, and says whether it was new.
    pub fn insert(&mut self, value: Constant) -> bool {
        let new = !self.codes.contains_key(&value);
        if new {
            self.codes.insert(value, self.values.len() as u64);
            self.values.push(value);
            self.numbers += usize::from(matches!(value, Constant::Int(_)));
        }
        new
    }

    pub fn values(&self) -> &[Constant] {
        &self.values
    }

    pub fn code(&self, value: Constant) -> Option<u64> {
        self.codes.get(&value).copied()
    }

    pub fn width(&self) -> usize {
        width_for(self.values.len() as u64 - 1)
    }

    /// Each value of `other` has the same code here.
    pub fn extends(&self, other: &Domain) -> bool {
        std::ptr::eq(self, other) || self.values.starts_with(&other.values)
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Scalar {
    Bool(Lit),
    Int(Int),
    Word(Word),
    Symbol(Symbol),
    Enum(Vec<Lit>, Arc<Domain>),
}

impl Scalar {
    pub fn describe(&self) -> String {
        match self {
            Scalar::Bool(_) => "a Boolean".to_owned(),
            Scalar::Word(word) => {
                format!("{}signed word[{}]", if word.signed { "a " } else { "an un" }, word.bits.len())
            }
            _ if self.is_number() => "an integer".to_owned(),
            _ if self.is_symbolic() => "a symbolic value".to_owned(),
            _ => "an integer or symbolic value".to_owned(),
        }
    }

    pub fn is_number(&self) -> bool {
        match self {
            Scalar::Enum(_, domain) => domain.numbers == domain.values.len(),
            _ => matches!(self, Scalar::Int(_)),
        }
    }

    pub fn is_symbolic(&self) -> bool {
        match self {
            Scalar::Enum(_, domain) => domain.numbers == 0,
            _ => matches!(self, Scalar::Symbol(_)),
        }
    }

    /// One expression can have both values: integers and symbols mix.
    pub fn mixes_with(&self, other: &Scalar) -> bool {
        match (self, other) {
            (Scalar::Bool(_), Scalar::Bool(_)) => true,
            (Scalar::Word(a), Scalar::Word(b)) => a.same_type(b),
            (Scalar::Bool(_) | Scalar::Word(_), _) | (_, Scalar::Bool(_) | Scalar::Word(_)) => false,
            _ => true,
        }
    }

    pub fn lits(&self) -> &[Lit] {
        match self {
            Scalar::Bool(lit) => std::slice::from_ref(lit),
            Scalar::Int(Int { bits, .. }) | Scalar::Word(Word { bits, .. }) | Scalar::Enum(bits, _) => bits,
            Scalar::Symbol(_) => &[],
        }
    }

    pub fn to_int(&self, circuit: &mut Circuit) -> Option<Int> {
        let Scalar::Enum(bits, domain) = self else {
            return if let Scalar::Int(int) = self { Some(int.clone()) } else { None };
        };
        let number = |value: &Constant| if let Constant::Int(number) = *value { Some(number) } else { None };
        let numbers: Vec<i64> = domain.values.iter().map(number).collect::<Option<_>>()?;
        let (low, high) = (*numbers.iter().min()?, *numbers.iter().max()?);
        let digit = |place: usize| {
            let ones = numbers.iter().map(|number| Lit::constant((number - low) >> place & 1 == 1));
            vector::table(circuit, bits, &(0..).zip(ones).collect::<Vec<_>>())
        };
        Some(Int::ranging((0..width_for(high.abs_diff(low))).map(digit).collect(), low, high))
    }

    /// The constants that an integer or symbolic value may have.
    pub fn constants(&self) -> Vec<Constant> {
        match self {
            Scalar::Int(int) => (int.low..=int.high).map(Constant::Int).collect(),
            Scalar::Symbol(symbol) => vec![Constant::Symbol(*symbol)],
            Scalar::Enum(_, domain) => domain.values.clone(),
            Scalar::Bool(_) | Scalar::Word(_) => Vec::new(),
        }
    }

    /// The length of [`Scalar::constants`].
    pub fn count(&self) -> i64 {
        match self {
            Scalar::Int(int) => int.high - int.low + 1,
            Scalar::Enum(_, domain) => domain.values.len() as i64,
            _ => 1,
        }
    }

    pub fn is(&self, circuit: &mut Circuit, value: Constant) -> Lit {
        match (self, value) {
            (Scalar::Int(int), Constant::Int(number)) => int.is(circuit, number),
            (Scalar::Symbol(symbol), _) => Lit::constant(value == Constant::Symbol(*symbol)),
            (Scalar::Enum(bits, domain), _) => {
                domain.code(value).map_or(Lit::FALSE, |code| vector::is(circuit, bits, code))
            }
            _ => Lit::FALSE,
        }
    }

    /// The two must [mix](Scalar::mixes_with).
    pub fn equal(&self, circuit: &mut Circuit, other: &Scalar) -> Lit {
        match (self, other) {
            (Scalar::Bool(_) | Scalar::Word(_), _) => vector::equal(circuit, self.lits(), other.lits()),
            (Scalar::Int(a), Scalar::Int(b)) => a.equal(circuit, b),
            (any, &Scalar::Symbol(symbol)) | (&Scalar::Symbol(symbol), any) => {
                any.is(circuit, Constant::Symbol(symbol))
            }
            (Scalar::Enum(a, x), Scalar::Enum(b, y)) if x.extends(y) || y.extends(x) => {
                let width = a.len().max(b.len());
                vector::equal(circuit, &vector::resized(a, width), &vector::resized(b, width))
            }
            _ => {
                let fewer = if self.count() < other.count() { self } else { other };
                fewer.constants().into_iter().fold(Lit::FALSE, |any, value| {
                    let (a, b) = (self.is(circuit, value), other.is(circuit, value));
                    let both = circuit.and(a, b);
                    circuit.or(any, both)
                })
            }
        }
    }

    /// The value is an integer in `low..=high`.
    pub fn within(&self, circuit: &mut Circuit, low: i64, high: i64) -> Lit {
        if let Scalar::Int(int) = self {
            return int.within(circuit, low, high);
        }
        let inside = |value: &Constant| matches!(value, Constant::Int(number) if (low..=high).contains(number));
        let cases: Vec<Lit> =
            self.constants().into_iter().filter(inside).map(|value| self.is(circuit, value)).collect();
        if cases.len() as i64 == self.count() { Lit::TRUE } else { circuit.any(cases) }
    }

    /// The code of an integer or symbolic value in `domain`, and whether it has one.
    pub fn recode(&self, circuit: &mut Circuit, domain: &Domain) -> (Vec<Lit>, Lit) {
        if let Scalar::Enum(bits, own) = self
            && domain.extends(own)
        {
            return (vector::resized(bits, domain.width()), Lit::TRUE);
        }
        let candidates =
            if self.count() <= domain.values.len() as i64 { self.constants() } else { domain.values.clone() };
        let (mut bits, mut cases) = (vector::constant(0, domain.width()), Vec::new());
        for (value, code) in candidates.into_iter().filter_map(|value| Some((value, domain.code(value)?))) {
            let case = self.is(circuit, value);
            for (_, bit) in bits.iter_mut().enumerate().filter(|(place, _)| code >> place & 1 == 1) {
                *bit = circuit.or(*bit, case);
            }
            cases.extend((case != Lit::FALSE).then_some(case));
        }
        (bits, if cases.len() as i64 == self.count() { Lit::TRUE } else { circuit.any(cases) })
    }

    pub fn term(&self, symbols: &Symbols) -> Term {
        match self {
            Scalar::Bool(lit) => Term::Bool(*lit),
            Scalar::Int(int) => Term::Int { bits: int.bits.clone(), offset: int.offset },
            Scalar::Word(word) => Term::Word { bits: word.bits.clone(), signed: word.signed },
            _ => {
                let values = self.constants().into_iter().map(|value| value.value(symbols)).collect();
                Term::Enum { bits: self.lits().to_vec(), values }
            }
        }
    }
}

/// The values of a variable, in binary.
#[derive(Clone, Debug)]
pub(crate) enum Type {
    Bool,
    Range(i64, i64),
    Word { width: usize, signed: bool },
    Enum(Arc<Domain>),
}

impl Type {
    pub fn width(&self) -> usize {
        match self {
            Type::Bool => 1,
            Type::Range(low, high) => width_for(high.abs_diff(*low)),
            Type::Word { width, .. } => *width,
            Type::Enum(domain) => domain.width(),
        }
    }

    /// Adds a variable of this type, on which only the codes of values are valid.
    pub fn declare(&self, model: &mut Model, name: String, kind: Kind, generated: bool) -> VarId {
        let id = model.declare(name, kind, self.width(), generated);
        let largest = match self {
            Type::Range(low, high) => high.abs_diff(*low),
            Type::Enum(domain) => domain.values.len() as u64 - 1,
            Type::Bool | Type::Word { .. } => return id,
        };
        let bits = lits_of(model, id, false);
        model.variables[id.index()].valid = vector::at_most(&mut model.circuit, &bits, largest);
        id
    }

    /// The value that `bits` stand for.
    pub fn decode(&self, bits: Vec<Lit>) -> Scalar {
        match self {
            Type::Bool => Scalar::Bool(bits[0]),
            Type::Range(low, high) => Scalar::Int(Int::ranging(bits, *low, *high)),
            Type::Word { signed, .. } => Scalar::Word(Word { bits, signed: *signed }),
            Type::Enum(domain) => Scalar::Enum(bits, Arc::clone(domain)),
        }
    }

    /// The bits for `value` and whether it belongs to the type; nothing if it never can.
    pub fn encode(&self, circuit: &mut Circuit, value: &Scalar) -> Option<(Vec<Lit>, Lit)> {
        match (self, value) {
            (Type::Bool, Scalar::Bool(lit)) => Some((vec![*lit], Lit::TRUE)),
            (Type::Word { width, signed }, Scalar::Word(word))
                if (word.bits.len(), word.signed) == (*width, *signed) =>
            {
                Some((word.bits.clone(), Lit::TRUE))
            }
            (Type::Bool | Type::Word { .. }, _) | (_, Scalar::Bool(_) | Scalar::Word(_)) => None,
            (Type::Enum(domain), _) => Some(value.recode(circuit, domain)),
            (Type::Range(low, high), _) => {
                let bits = value.to_int(circuit)?.coded(circuit, *low, self.width());
                Some((bits, value.within(circuit, *low, *high)))
            }
        }
    }
}

/// The bits of a variable at this position, or at the next.
pub(crate) fn lits_of(model: &mut Model, id: VarId, next: bool) -> Vec<Lit> {
    let Model { circuit, variables, .. } = model;
    variables[id.index()].bits.iter().map(|&bit| if next { circuit.next(bit) } else { circuit.now(bit) }).collect()
}
