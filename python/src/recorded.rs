//! A tree that Python has listed in depth-first order. With no Python object in it, it can be walked without the GIL.

use treeplex::bindings::{CHANCE, TERMINAL};
use treeplex::{Game, Node, Player};

/// For each player's infosets, a label and those of the actions.
pub(crate) type Infosets = [Vec<(String, Vec<String>)>; 2];

pub(crate) struct Recorded {
    kinds: Vec<u8>,
    /// A decision's infoset, or how many numbers another node has.
    arguments: Vec<u32>,
    /// The probabilities of chance nodes and the payoffs of terminals.
    numbers: Vec<f64>,
    infosets: Infosets,
    /// Where each node's numbers and children start.
    starts: Vec<[usize; 2]>,
    children: Vec<usize>,
}

impl Recorded {
    pub(crate) fn new(kinds: Vec<u8>, arguments: Vec<u32>, numbers: Vec<f64>, infosets: Infosets) -> Self {
        let (mut starts, mut children, mut open_places, mut numbers_so_far) = (Vec::new(), Vec::new(), Vec::new(), 0);
        for (node, (&kind, &argument)) in kinds.iter().zip(&arguments).enumerate() {
            open_places.pop().into_iter().for_each(|place: usize| children[place] = node);
            starts.push([numbers_so_far, children.len()]);
            let (own_numbers, own_children) = match (kind, argument as usize) {
                (TERMINAL, count) => (count, 0),
                (CHANCE, count) => (count, count),
                (player, infoset) => (0, infosets[player as usize][infoset].1.len()),
            };
            numbers_so_far += own_numbers;
            open_places.extend((children.len()..children.len() + own_children).rev());
            children.resize(children.len() + own_children, 0);
        }
        Self { kinds, arguments, numbers, infosets, starts, children }
    }
}

impl Game for Recorded {
    type State = usize;
    type Infoset = (Player, u32);

    fn root(&self) -> usize {
        0
    }

    fn node(&self, &node: &usize) -> Node<(Player, u32)> {
        let (argument, numbers) = (self.arguments[node], &self.numbers[self.starts[node][0]..]);
        match self.kinds[node] {
            TERMINAL => Node::Terminal([numbers[0], numbers[1]]),
            CHANCE => Node::Chance(numbers[..argument as usize].to_vec()),
            player => {
                let player = Player::BOTH[player as usize];
                Node::Decision {
                    player,
                    infoset: (player, argument),
                    actions: self.infosets[player][argument as usize].1.len(),
                }
            }
        }
    }

    fn child(&self, &node: &usize, action: usize) -> usize {
        self.children[self.starts[node][1] + action]
    }

    fn infoset_label(&self, &(player, infoset): &(Player, u32)) -> String {
        self.infosets[player][infoset as usize].0.clone()
    }

    fn action_label(&self, &(player, infoset): &(Player, u32), action: usize) -> String {
        self.infosets[player][infoset as usize].1[action].clone()
    }
}
