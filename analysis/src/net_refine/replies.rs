//! The ways in which one side can follow an action of the other.

use std::rc::Rc;

use indexmap::IndexMap;
use maymust_base::{Limits, Result};
use maymust_model::net::{Marking, Net, Path, Sides};
use maymust_model::{ActionId, Id};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::net::turns::MARKING_WORK;

/// What a defender has to show.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Demand {
    Silent,
    Visible(ActionId),
    /// An action that none of its usable transitions has.
    Impossible,
}

/// The replies from one marking to one demand, nearest first.
pub(super) struct Replies {
    /// The markings of the search, with whether the action is done, and the node and transition before each.
    nodes: IndexMap<(Marking, bool), Option<(usize, usize)>, FxBuildHasher>,
    /// The nodes in which the action is done.
    pub ends: Vec<usize>,
    /// Whether there are no others. Silent steps can make them endless.
    pub is_complete: bool,
}

impl Replies {
    pub fn marking(&self, end: usize) -> &Marking {
        &self.nodes.get_index(end).expect("an end is a node").0.0
    }

    pub fn path(&self, end: usize) -> Path {
        let steps = std::iter::successors(self.nodes[end], |&(parent, _)| self.nodes[parent]);
        Vec::from_iter(steps.map(|(_, transition)| transition)).into_iter().rev().collect()
    }

    /// The markings after the replies, with their ends.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &Marking)> {
        self.ends.iter().map(|&end| (end, self.marking(end)))
    }
}

/// One side in the role of following the other, with the replies that it has worked out.
pub(super) struct Defender<'a> {
    pub net: &'a Net,
    /// For each of its transitions, what it shows. That is nothing if a reply cannot use it.
    pub shows: Vec<Demand>,
    /// For each transition of the other side, what it demands.
    pub demands: Vec<Demand>,
    /// A search for replies stops once its silent steps have found so many markings.
    most_nodes: usize,
    known: FxHashMap<(Marking, Demand), Rc<Replies>>,
}

impl<'a> Defender<'a> {
    pub fn new(sides: Sides<'a>, side: usize, most_nodes: usize) -> Self {
        let (net, attacker) = (sides.nets[side], sides.nets[1 - side]);
        let silent: FxHashSet<_> = sides.silent.iter().map(String::as_str).collect();
        let mut is_shown = vec![false; net.actions().len()];
        let shows = net.transitions().iter().map(|it| match it.is_required || side == 1 {
            false => Demand::Impossible,
            true if silent.contains(&net.actions()[it.action]) => Demand::Silent,
            true => {
                is_shown[it.action.index()] = true;
                Demand::Visible(it.action)
            }
        });
        let shows = shows.collect();
        let demand = |name: &str| match net.actions().find(name) {
            _ if silent.contains(name) => Demand::Silent,
            Some(action) if is_shown[action.index()] => Demand::Visible(action),
            _ => Demand::Impossible,
        };
        let demands = (0..attacker.transitions().len()).map(|it| demand(attacker.action_of(it))).collect();
        Self { net, shows, demands, most_nodes, known: FxHashMap::default() }
    }

    /// The replies from `marking` to a transition of the other side.
    pub fn replies(&mut self, marking: &Marking, attack: usize, limits: &Limits) -> Result<Rc<Replies>> {
        let key = (marking.clone(), self.demands[attack]);
        limits.spend(2 * (MARKING_WORK + marking.iter().len()))?;
        if let Some(known) = self.known.get(&key) {
            return Ok(Rc::clone(known));
        }
        let replies = Rc::new(self.search(marking, key.1, limits)?);
        self.known.insert(key, Rc::clone(&replies));
        Ok(replies)
    }

    fn search(&self, start: &Marking, demand: Demand, limits: &Limits) -> Result<Replies> {
        let first = ((start.clone(), demand == Demand::Silent), None);
        let (mut nodes, mut next) = (IndexMap::<_, _, FxBuildHasher>::from_iter([first]), 0);
        let mut silent_finds = 0;
        while demand != Demand::Impossible && silent_finds < self.most_nodes && next < nodes.len() {
            let (marking, is_done) = nodes.get_index(next).expect("the position is below the length").0.clone();
            for transition in self.net.enabled(&marking) {
                limits.spend(1)?;
                let is_silent = self.shows[transition] == Demand::Silent;
                if is_silent || (!is_done && self.shows[transition] == demand) {
                    limits.spend(4 * (MARKING_WORK + marking.iter().len()))?;
                    let (Some(after), known) = (self.net.fire(transition, &marking), nodes.len()) else { continue };
                    nodes.entry((after, is_done || !is_silent)).or_insert(Some((next, transition)));
                    silent_finds += usize::from(is_silent && nodes.len() > known);
                }
            }
            next += 1;
        }
        let ends = nodes.keys().enumerate().filter(|(_, (_, is_done))| *is_done).map(|(end, _)| end).collect();
        Ok(Replies { is_complete: demand == Demand::Impossible || next == nodes.len(), ends, nodes })
    }
}
