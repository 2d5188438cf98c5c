//! Strongly connected components of parts of one graph, without recursion.

use super::Vertex;

const UNSEEN: u32 = 0;
const FINISHED: u32 = u32::MAX;

/// Lists of vertices, stored end to end.
#[derive(Default)]
pub(super) struct Groups {
    members: Vec<Vertex>,
    starts: Vec<u32>,
}

impl Groups {
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &[Vertex]> {
        (0..self.starts.len()).map(|group| {
            let end = self.starts.get(group + 1).map_or(self.members.len(), |&end| end as usize);
            &self.members[self.starts[group] as usize..end]
        })
    }

    pub fn push(&mut self, group: &[Vertex]) {
        self.starts.push(self.members.len() as u32);
        self.members.extend_from_slice(group);
    }

    /// Removes the last list.
    pub fn pop(&mut self) -> Option<Vec<Vertex>> {
        self.starts.pop().map(|start| self.members.split_off(start as usize))
    }
}

/// Tarjan's algorithm. Its array is kept between runs, so that a run costs only what it visits.
pub(super) struct Components {
    /// The position on the stack of open vertices, counted from 1, or one of the two markers.
    positions: Vec<u32>,
}

struct Frame<Successors> {
    successors: Successors,
    position: u32,
    lowest: u32,
}

impl Components {
    pub fn new(vertices: usize) -> Self {
        Self { positions: vec![UNSEEN; vertices] }
    }

    /// The components reachable from `roots`, each after all that it reaches.
    pub fn reachable<Successors: Iterator<Item = Vertex>>(
        &mut self,
        roots: impl IntoIterator<Item = Vertex>,
        successors: impl Fn(Vertex) -> Successors,
    ) -> Groups {
        let (mut found, mut open, mut frames) = (Groups::default(), Vec::new(), Vec::new());
        let enter = |vertex: Vertex, open: &mut Vec<Vertex>, positions: &mut [u32]| {
            open.push(vertex);
            let position = open.len() as u32;
            positions[vertex.index()] = position;
            Frame { successors: successors(vertex), position, lowest: position }
        };
        for root in roots {
            if self.positions[root.index()] == UNSEEN {
                frames.push(enter(root, &mut open, &mut self.positions));
            }
            while let Some(frame) = frames.last_mut() {
                if let Some(next) = frame.successors.next() {
                    match self.positions[next.index()] {
                        UNSEEN => frames.push(enter(next, &mut open, &mut self.positions)),
                        position => frame.lowest = frame.lowest.min(position),
                    }
                    continue;
                }
                let (position, lowest) = (frame.position, frame.lowest);
                frames.pop();
                if lowest == position {
                    let first = position as usize - 1;
                    found.push(&open[first..]);
                    open.drain(first..).for_each(|member| self.positions[member.index()] = FINISHED);
                } else if let Some(parent) = frames.last_mut() {
                    parent.lowest = parent.lowest.min(lowest);
                }
            }
        }
        found.members.iter().for_each(|member| self.positions[member.index()] = UNSEEN);
        found
    }
}
