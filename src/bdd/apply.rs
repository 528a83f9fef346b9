//! The cached recursive operations.

use super::arena::{Arena, Edge, FIRST_TAG, ONE, ZERO};

const AND: u32 = FIRST_TAG;
const XOR: u32 = FIRST_TAG + 1;
const MEETS: u32 = FIRST_TAG + 2;
const SIMPLIFY: u32 = FIRST_TAG + 3;

/// What an operation does to each variable, and the cache tag that stands for it.
pub(super) struct Action<'a, T> {
    /// By variable; those past the end are left alone.
    pub on: &'a [T],
    /// The first level from which on all variables are left alone.
    pub floor: u32,
    pub tag: u32,
}

impl Arena {
    /// The top variable of `f` and `g`, its level, and both their cofactors by it.
    #[inline(always)]
    fn split(&self, f: Edge, g: Edge) -> (u32, u32, [Edge; 2], [Edge; 2]) {
        let (f_level, f_var, f0, f1) = self.open(f);
        let (g_level, g_var, g0, g1) = self.open(g);
        if f_level < g_level {
            (f_var, f_level, [f0, f1], [g, g])
        } else if g_level < f_level {
            (g_var, g_level, [f, f], [g0, g1])
        } else {
            (f_var, f_level, [f0, f1], [g0, g1])
        }
    }

    #[inline(always)]
    pub fn and(&mut self, f: Edge, g: Edge) -> Edge {
        let (f, g) = (f.min(g), f.max(g));
        if f == ONE || f == g {
            g
        } else if f == ZERO || f == g ^ 1 {
            ZERO
        } else {
            self.and_inner(f, g)
        }
    }

    fn and_inner(&mut self, f: Edge, g: Edge) -> Edge {
        if let Some(result) = self.recall(f, g, AND) {
            return result;
        }
        let (var, _, fs, gs) = self.split(f, g);
        let low = self.and(fs[0], gs[0]);
        let high = self.and(fs[1], gs[1]);
        let result = self.make(var, low, high);
        self.remember(f, g, AND, result)
    }

    #[inline(always)]
    pub fn or(&mut self, f: Edge, g: Edge) -> Edge {
        self.and(f ^ 1, g ^ 1) ^ 1
    }

    pub fn xor(&mut self, f: Edge, g: Edge) -> Edge {
        let negate = (f ^ g) & 1;
        let (f, g) = (f.min(g) & !1, f.max(g) & !1);
        if f == g {
            return ZERO ^ negate;
        }
        if f == ONE {
            return g ^ 1 ^ negate;
        }
        if let Some(result) = self.recall(f, g, XOR) {
            return result ^ negate;
        }
        let (var, _, fs, gs) = self.split(f, g);
        let low = self.xor(fs[0], gs[0]);
        let high = self.xor(fs[1], gs[1]);
        let result = self.make(var, low, high);
        self.remember(f, g, XOR, result) ^ negate
    }

    pub fn ite(&mut self, f: Edge, g: Edge, h: Edge) -> Edge {
        let (f, g, h) = if f & 1 == 1 { (f ^ 1, h, g) } else { (f, g, h) };
        if f == ONE || g == h {
            return g;
        } else if g == ONE || g == f {
            return self.or(f, h);
        } else if g == ZERO || g == f ^ 1 {
            return self.and(f ^ 1, h);
        } else if h == ZERO || h == f {
            return self.and(f, g);
        } else if h == ONE || h == f ^ 1 {
            return self.or(f ^ 1, g);
        }
        let negate = g & 1;
        let (g, h) = (g ^ negate, h ^ negate);
        if let Some(result) = self.recall(f, g, h) {
            return result ^ negate;
        }
        let opened = [self.open(f), self.open(g), self.open(h)];
        let (level, var) = opened.iter().map(|o| (o.0, o.1)).min().expect("three operands");
        let sides = |edge: Edge, o: (u32, u32, Edge, Edge)| if o.0 == level { [o.2, o.3] } else { [edge, edge] };
        let (fs, gs, hs) = (sides(f, opened[0]), sides(g, opened[1]), sides(h, opened[2]));
        let low = self.ite(fs[0], gs[0], hs[0]);
        let high = self.ite(fs[1], gs[1], hs[1]);
        let result = self.make(var, low, high);
        self.remember(f, g, h, result) ^ negate
    }

    /// Whether `f & g` is satisfiable. Makes no nodes.
    pub fn meets(&mut self, f: Edge, g: Edge) -> bool {
        let (f, g) = (f.min(g), f.max(g));
        if f == ZERO || g == ZERO || f == g ^ 1 {
            return false;
        }
        if f == ONE || f == g {
            return true;
        }
        if let Some(result) = self.recall(f, g, MEETS) {
            return result == ONE;
        }
        let (_, _, fs, gs) = self.split(f, g);
        let meet = self.meets(fs[0], gs[0]) || self.meets(fs[1], gs[1]);
        self.remember(f, g, MEETS, if meet { ONE } else { ZERO }) == ONE
    }

    /// The relational product: `f & g`, with the marked variables quantified existentially.
    #[inline(always)]
    pub fn and_exists(&mut self, f: Edge, g: Edge, vars: &Action<bool>) -> Edge {
        let (f, g) = (f.min(g), f.max(g));
        if f == ZERO || g == ZERO || f == g ^ 1 {
            ZERO
        } else if g == ONE {
            ONE
        } else {
            self.and_exists_inner(if f == g { ONE } else { f }, g, vars)
        }
    }

    fn and_exists_inner(&mut self, f: Edge, g: Edge, vars: &Action<bool>) -> Edge {
        let (var, level, fs, gs) = self.split(f, g);
        if level >= vars.floor {
            return self.and(f, g);
        }
        if let Some(result) = self.recall(f, g, vars.tag) {
            return result;
        }
        let low = self.and_exists(fs[0], gs[0], vars);
        let result = if vars.on.get(var as usize) != Some(&true) {
            let high = self.and_exists(fs[1], gs[1], vars);
            self.make(var, low, high)
        } else if low == ONE || low == fs[1] || low == gs[1] {
            low
        } else {
            let high = self.and_exists(fs[1], gs[1], vars);
            self.or(low, high)
        };
        self.remember(f, g, vars.tag, result)
    }

    /// `f` with each variable replaced by its entry, all at once. Linear if that keeps the order.
    pub fn rename(&mut self, f: Edge, vars: &Action<u32>) -> Edge {
        let (negate, f) = (f & 1, f & !1);
        let (level, var, low, high) = self.open(f);
        if level >= vars.floor {
            return f ^ negate;
        }
        if let Some(result) = self.recall(f, f, vars.tag) {
            return result ^ negate;
        }
        let (low, high) = (self.rename(low, vars), self.rename(high, vars));
        let result = self.choose(vars.on.get(var as usize).copied().unwrap_or(var), low, high);
        self.remember(f, f, vars.tag, result) ^ negate
    }

    /// Like `make`, for a variable at any level.
    pub fn choose(&mut self, var: u32, low: Edge, high: Edge) -> Edge {
        if self.order.level(var) < self.level(low).min(self.level(high)) {
            return self.make(var, low, high);
        }
        let guard = self.make(var, ZERO, ONE);
        self.ite(guard, high, low)
    }

    /// Coudert and Madre's `restrict`: equal to `f` inside `care`, and over no other variables than `f`.
    pub fn simplify(&mut self, f: Edge, care: Edge) -> Edge {
        if care <= ZERO || f <= ZERO {
            return f;
        }
        if f & !1 == care & !1 {
            return f ^ care;
        }
        let (negate, f) = (f & 1, f & !1);
        if let Some(result) = self.recall(f, care, SIMPLIFY) {
            return result ^ negate;
        }
        let (var, _, fs, cs) = self.split(f, care);
        let result = if fs[0] == fs[1] {
            let wider = self.or(cs[0], cs[1]);
            self.simplify(f, wider)
        } else if cs[0] == ZERO {
            self.simplify(fs[1], cs[1])
        } else if cs[1] == ZERO {
            self.simplify(fs[0], cs[0])
        } else {
            let (low, high) = (self.simplify(fs[0], cs[0]), self.simplify(fs[1], cs[1]));
            self.make(var, low, high)
        };
        self.remember(f, care, SIMPLIFY, result) ^ negate
    }
}
