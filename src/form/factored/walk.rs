//! Takes a [`Responder`] through a factored game: one product with G, and then a class at a time.

use super::matrix::{Factors, LeafWeight};
use crate::form::dense::Cells;
use crate::form::response::{Beliefs, Detail, Listener, Responder, Response, Solved};
use crate::{Player, Treeplex};

impl Factors {
    pub(in crate::form) fn respond(&self, responder: &Responder<'_>, see: Listener<'_>) -> Response {
        let Responder { player, treeplexes, own, opposing, detail, .. } = *responder;
        let (treeplex, classes) = (&treeplexes[player], &self.classes[player]);
        let (opposing_plan, mut losses) =
            (treeplexes[player.opponent()].plan(opposing.to_behaviour()), vec![0.0; treeplex.sequences()]);
        self.add_product(player, LeafWeight::Loss(Cells::Signed), &opposing_plan, &mut losses);
        let reach = own.filter(|_| matches!(detail, Detail::Beliefs(_))).map(|own| {
            let plan = treeplex.plan(own.to_behaviour());
            (
                Vec::from_iter(treeplex.top_down().map(|h| plan[h.parent])),
                self.arrivals(player, treeplex, &opposing_plan),
            )
        });
        drop(opposing_plan);

        // By class and copy. They are dropped once the last parent has taken them.
        let mut passed_up = vec![Vec::new(); classes.classes.len()];
        let (mut responses, mut play) = (Vec::new(), Vec::new());
        for (index, class) in classes.classes.iter().enumerate().rev() {
            // The terms of any one strategy add up to no more than the largest loss, so the root bears all rounding.
            let (sequences, size) = (class.sequences(), if index == 0 { self.largest_loss } else { 0.0 });
            responses.clear();
            responses
                .extend(losses[sequences.clone()].iter().map(|loss| responder.at_sequence(player.sign() * loss, size)));
            for (action, row) in class.rows().enumerate().rev() {
                for link in classes.links.of(row) {
                    let below: &mut Vec<Response> = &mut passed_up[link.class as usize];
                    let own = responses[action..].iter_mut().step_by(class.actions);
                    own.zip(&below[link.first_copy as usize..]).for_each(|(own, &below)| *own += below);
                    if classes.parents.of(link.class as usize).iter().all(|&parent| parent as usize >= row) {
                        *below = Vec::new();
                    }
                }
            }
            if index > 0 {
                play.clear();
                own.inspect(|own| own.append_to(&mut play, sequences.clone(), class.actions));
                passed_up[index].reserve_exact(class.copies);
                responder.at_infosets((&sequences, class.actions), &responses, &play, |_, response| {
                    passed_up[index].push(response)
                });
                let beliefs = reach.as_ref().map(|(own_reach, arrivals)| Beliefs {
                    own_reach: &own_reach[class.infosets()],
                    arrivals: &arrivals[class.infosets()],
                    public: None,
                });
                see(Solved { infosets: class.infosets(), sequences, responses: &responses, beliefs });
            }
        }
        responses[0]
    }

    /// By infoset, the probability that chance and the opponent lead there. It is that of the leaves below any action.
    fn arrivals(&self, player: Player, treeplex: &Treeplex, opposing_plan: &[f64]) -> Vec<f64> {
        let (mut below, mut arrivals) = (vec![0.0; treeplex.sequences()], vec![0.0; treeplex.infosets()]);
        self.add_product(player, LeafWeight::Chance, opposing_plan, &mut below);
        for h in treeplex.bottom_up() {
            arrivals[h.index] = below[h.actions.start];
            below[h.parent] += arrivals[h.index];
        }
        arrivals
    }
}
