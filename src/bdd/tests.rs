//! Every operation against the library's own, through garbage collection and reordering.

use biodivine_lib_bdd as lib;

use super::*;

const WIDTH: usize = 10;

struct Bench {
    random: fastrand::Rng,
    ours: Vec<Var>,
    theirs: lib::BddVariableSet,
    pool: Vec<(Bdd, lib::Bdd)>,
}

impl Bench {
    fn new(seed: u64) -> Bench {
        reset();
        let mut ours: Vec<Var> = Vec::new();
        for index in 0..WIDTH {
            ours.push(Var::new(if index % 3 == 2 { Place::Beside(ours[index - 1]) } else { Place::Bottom }));
        }
        let theirs = lib::BddVariableSet::new_anonymous(WIDTH as u16);
        let pool = ours.iter().zip(theirs.variables()).map(|(a, b)| (a.bdd(), theirs.mk_var(b))).collect();
        Bench { random: fastrand::Rng::with_seed(seed), ours, theirs, pool }
    }

    fn operand(&mut self) -> (Bdd, lib::Bdd) {
        let (ours, theirs) = self.pool[self.random.usize(..self.pool.len())].clone();
        if self.random.bool() { (!ours, theirs.not()) } else { (ours, theirs) }
    }

    fn step(&mut self) -> (Bdd, lib::Bdd) {
        let (f, g, h) = (self.operand(), self.operand(), self.operand());
        let chosen: Vec<usize> = (0..WIDTH).filter(|_| self.random.u8(..6) == 0).collect();
        let ours: Vec<Var> = chosen.iter().map(|&index| self.ours[index]).collect();
        let theirs: Vec<_> = chosen.iter().map(|&index| lib::BddVariable::from_index(index)).collect();
        assert_eq!(f.0.meets(&g.0), !f.1.and(&g.1).is_false());
        match self.random.u8(..8) {
            0 => (f.0.and(&g.0), f.1.and(&g.1)),
            1 | 2 => (f.0.xor(&g.0), f.1.xor(&g.1)),
            3 => (f.0.ite(&g.0, &h.0), lib::Bdd::if_then_else(&f.1, &g.1, &h.1)),
            4 => (f.0.and_exists(&g.0, &ours.into_iter().collect()), f.1.and(&g.1).exists(&theirs)),
            5 => (f.0.simplify(&g.0).and(&g.0), f.1.and(&g.1)),
            6 => {
                let product = Product::new(&[Part::new(g.0), Part::new(h.0)], &ours, &[]);
                (product.apply(&f.0), f.1.and(&g.1).and(&h.1).exists(&theirs))
            }
            _ => {
                let (old, new) = (self.random.usize(..WIDTH), self.random.usize(..WIDTH));
                let side = |value| f.1.var_restrict(lib::BddVariable::from_index(old), value);
                let guard = self.theirs.mk_var(lib::BddVariable::from_index(new));
                let renaming = [(self.ours[old], self.ours[new])].into_iter().collect();
                (f.0.rename(&renaming), lib::Bdd::if_then_else(&guard, &side(true), &side(false)))
            }
        }
    }

    fn assert_same(&self, (ours, theirs): &(Bdd, lib::Bdd)) {
        let all: VarSet = self.ours.iter().copied().collect();
        assert_eq!(ours.count(&all), theirs.exact_cardinality());
        for valuation in theirs.sat_valuations().step_by(7) {
            let value = |var: Var| valuation.value(lib::BddVariable::from_index(var.index() - 1));
            assert!(Bdd::cube(self.ours.iter().map(|&var| (var, value(var)))).is_within(ours));
        }
        let listed = |set: Vec<Var>| Bdd::cube(self.ours.iter().map(|&var| (var, set.contains(&var))));
        assert_eq!(&Bdd::any(ours.store(&all).valuations().map(listed)), ours);
        assert!(ours.is_false() || ours.pick(&all).is_within(ours));
    }
}

#[test]
fn operations_give_the_librarys_node_arrays() {
    for seed in 0..10 {
        let mut bench = Bench::new(seed);
        let all: VarSet = bench.ours.iter().copied().collect();
        for _ in 0..200 {
            let result = bench.step();
            assert_eq!(result.0.store(&all).diagram, result.1.and(&bench.theirs.mk_true()));
            bench.pool.push(result);
        }
    }
}

#[test]
fn collection_and_sifting_keep_every_value() {
    for seed in 0..6 {
        let mut bench = Bench::new(seed);
        for round in 0..6 {
            for _ in 0..30 {
                let result = bench.step();
                bench.pool.push(result);
            }
            bench.pool.swap_remove(WIDTH + round);
            KERNEL.with_borrow_mut(|kernel| {
                kernel.arena.collect_garbage();
                let before = kernel.arena.used;
                sift::sift(&mut kernel.arena, round % 2 == 0, u64::MAX);
                let after = kernel.arena.used;
                kernel.arena.collect_garbage();
                assert!(after <= before && kernel.arena.used == after);
            });
            bench.pool.iter().for_each(|pair| bench.assert_same(pair));
            assert_eq!(bench.ours[2].level(), bench.ours[1].level() + 1);
        }
    }
}

#[test]
fn a_closure_counts_without_counting() {
    reset();
    let bits: Vec<(Var, Var)> = (0..60)
        .map(|_| {
            let now = Var::new(Place::Top);
            (now, Var::new(Place::Beside(now)))
        })
        .collect();
    // A 60-bit number, from 0, goes up in twos until it would overflow.
    let (mut carry, mut relation) = (Bdd::TRUE, bits[0].0.bdd().iff(&bits[0].1.bdd()));
    for (now, next) in &bits[1..] {
        relation = relation.and(&next.bdd().iff(&now.bdd().xor(&carry)));
        carry = carry.and(&now.bdd());
    }
    let zero = Bdd::cube(bits.iter().map(|bit| (bit.0, false)));
    assert_eq!(zero.closure(&relation.minus(&carry), &bits.iter().copied().collect()), bits[0].0.is(false));
}

#[test]
fn a_bad_order_is_mended_on_the_way() {
    reset();
    let vars: Vec<Var> = (0..64).map(|_| Var::new(Place::Bottom)).collect();
    let equal = (0..32).fold(Bdd::TRUE, |all, index| all.and(&vars[index].bdd().iff(&vars[index + 32].bdd())));
    assert!(reorderings() > 0);
    assert_eq!(equal.count(&vars.into_iter().collect()), (1u64 << 32).into());
}
