//! Linear arrangement of a hypergraph: vertices that share an edge should be close.

use crate::budget;
use crate::tuning;

pub(super) struct Edge {
    pub vertices: Vec<usize>,
    pub weight: f64,
}

impl Edge {
    fn span(&self, ranks: &[f64]) -> f64 {
        let ranks = self.vertices.iter().map(|&vertex| ranks[vertex]);
        self.weight * (ranks.clone().fold(0.0, f64::max) - ranks.fold(f64::MAX, f64::min))
    }
}

/// Rearranges `given`, which lists the vertices to place out of `0..count`.
pub(super) fn arrange(given: Vec<usize>, count: usize, edges: &[Edge]) -> Vec<usize> {
    let mut incident = vec![Vec::new(); count];
    for (number, edge) in edges.iter().enumerate() {
        edge.vertices.iter().for_each(|&vertex| incident[vertex].push(number));
    }
    let graph = Graph { edges, incident };
    let grown = graph.grow(&given);
    let mut regrown = graph.grow(&grown.iter().rev().copied().collect::<Vec<_>>());
    regrown.reverse();
    let enough = graph.span(&given) * tuning::order_worth_changing();
    let best =
        [given.clone(), grown, regrown].map(|start| graph.force(start)).into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
    best.filter(|best| best.0 < enough).map_or(given, |best| graph.polish(best.1))
}

struct Graph<'e> {
    edges: &'e [Edge],
    incident: Vec<Vec<usize>>,
}

impl Graph<'_> {
    fn ranks(&self, order: &[usize]) -> Vec<f64> {
        let mut ranks = vec![0.0; self.incident.len()];
        order.iter().enumerate().for_each(|(rank, &vertex)| ranks[vertex] = rank as f64);
        ranks
    }

    /// The weighted sum of the edges' lengths.
    fn span(&self, order: &[usize]) -> f64 {
        let ranks = self.ranks(order);
        self.edges.iter().map(|edge| edge.span(&ranks)).sum()
    }

    /// Starts at the first vertex and always adds the one most tied to those placed, which lays out chains and trees.
    fn grow(&self, preference: &[usize]) -> Vec<usize> {
        let ranks = self.ranks(preference);
        let mut ties = vec![0.0f64; self.incident.len()];
        let mut placed = vec![false; self.incident.len()];
        let mut touched = vec![false; self.edges.len()];
        // Bit patterns of non-negative floats sort as their values do.
        let entry = |tie: f64, vertex: usize| (tie.to_bits(), std::cmp::Reverse(ranks[vertex] as usize), vertex);
        let mut queue: std::collections::BinaryHeap<_> = preference.iter().map(|&vertex| entry(0.0, vertex)).collect();
        let mut order = Vec::new();
        while let Some((_, _, vertex)) = queue.pop() {
            if std::mem::replace(&mut placed[vertex], true) {
                continue;
            }
            order.push(vertex);
            for &number in &self.incident[vertex] {
                let edge = &self.edges[number];
                if !std::mem::replace(&mut touched[number], true) {
                    for &other in edge.vertices.iter().filter(|&&other| !placed[other]) {
                        ties[other] += edge.weight / edge.vertices.len() as f64;
                        queue.push(entry(ties[other], other));
                    }
                }
            }
        }
        order
    }

    /// Moves single vertices a few places for as long as that shortens their edges.
    fn polish(&self, mut order: Vec<usize>) -> Vec<usize> {
        let mut ranks = self.ranks(&order);
        let mut allowance = tuning::order_pass_visits() as i64;
        // Exchanges the vertices at `place` and after it, and returns how much longer the edges get.
        let mut swap = |order: &mut [usize], place: usize, allowance: &mut i64| {
            let edges =
                || self.incident[order[place]].iter().chain(&self.incident[order[place + 1]]).map(|&n| &self.edges[n]);
            *allowance -= edges().map(|edge| 2 * edge.vertices.len() as i64).sum::<i64>();
            let before: f64 = edges().map(|edge| edge.span(&ranks)).sum();
            ranks.swap(order[place], order[place + 1]);
            let change = edges().map(|edge| edge.span(&ranks)).sum::<f64>() - before;
            order.swap(place, place + 1);
            change
        };
        let mut improved = true;
        while std::mem::take(&mut improved) {
            for (start, down) in (0..order.len()).flat_map(|start| [(start, true), (start, false)]) {
                let places: Vec<usize> = match down {
                    true => (start..order.len() - 1).take(tuning::order_polish_places()).collect(),
                    false => (0..start).rev().take(tuning::order_polish_places()).collect(),
                };
                let (mut change, mut best) = (0.0, (-1e-9, 0));
                for (taken, &place) in places.iter().enumerate() {
                    change += swap(&mut order, place, &mut allowance);
                    if change < best.0 {
                        best = (change - 1e-9, taken + 1);
                    }
                }
                for &place in places[best.1..].iter().rev() {
                    swap(&mut order, place, &mut allowance);
                }
                improved |= best.1 > 0;
                if allowance < 0 {
                    return order;
                }
            }
        }
        order
    }

    /// Aloul, Markov and Sakallah's FORCE: each vertex moves to the mean of its edges' centres. Returns the best seen.
    fn force(&self, mut order: Vec<usize>) -> (f64, Vec<usize>) {
        let mut best = (self.span(&order), order.clone());
        let mut stale = 0;
        for _ in 0..tuning::order_force_rounds() {
            budget::spend(self.edges.len() as u64);
            let mut ranks = self.ranks(&order);
            let centre =
                |edge: &Edge| edge.vertices.iter().map(|&v| ranks[v]).sum::<f64>() / edge.vertices.len() as f64;
            let centres: Vec<f64> = self.edges.iter().map(centre).collect();
            for &vertex in order.iter().filter(|&&vertex| !self.incident[vertex].is_empty()) {
                let pulls = self.incident[vertex].iter().map(|&number| {
                    (self.edges[number].weight / self.edges[number].vertices.len() as f64, centres[number])
                });
                ranks[vertex] = pulls.clone().map(|p| p.0 * p.1).sum::<f64>() / pulls.map(|p| p.0).sum::<f64>();
            }
            order.sort_by(|&a, &b| ranks[a].total_cmp(&ranks[b]));
            let span = self.span(&order);
            stale += 1;
            if span < best.0 {
                (best, stale) = ((span, order.clone()), 0);
            } else if stale == tuning::order_stale_rounds() {
                break;
            }
        }
        best
    }
}
