//! Takes a [`Responder`] through a stored game: one product with G, and then an infoset at a time.

use std::slice::from_ref;

use super::matrix::add_entries;
use super::{Arrivals, StoredMatrix};
use crate::form::dense::Cells;
use crate::form::response::{Beliefs, Detail, Listener, Responder, Response, Solved};

impl StoredMatrix {
    /// Without `arrivals`, chance and the opponent are taken to lead to every infoset, as they do in a matrix.
    pub(in crate::form) fn respond(
        &self,
        responder: &Responder<'_>,
        arrivals: Option<&Arrivals>,
        see: Listener<'_>,
    ) -> Response {
        let Responder { player, treeplexes, own, opposing, detail, .. } = *responder;
        let (treeplex, opposing_plan) =
            (&treeplexes[player], treeplexes[player.opponent()].plan(opposing.to_behaviour()));
        let mut responses = self.at_sequences(responder, &opposing_plan);
        let play = own.map(|own| own.to_behaviour()).unwrap_or_default();
        let reach = matches!(detail, Detail::Beliefs(_)).then(|| {
            let arrivals = arrivals.map(|arrivals| arrivals.by_infoset(player, &opposing_plan));
            (treeplex.plan(play.clone()), arrivals.unwrap_or_else(|| vec![1.0; treeplex.infosets()]))
        });
        drop(opposing_plan);

        treeplex.bottom_up().for_each(|h| {
            let (earlier, own) = responses[..h.actions.end].split_at_mut(h.actions.start);
            let play = play.get(h.actions.clone()).unwrap_or_default();
            responder.at_infosets((&h.actions, own.len()), own, play, |_, response| earlier[h.parent] += response);
            let beliefs = reach.as_ref().map(|(plan, arrivals)| Beliefs {
                own_reach: from_ref(&plan[h.parent]),
                arrivals: from_ref(&arrivals[h.index]),
                public: None,
            });
            see(Solved { infosets: h.index..h.index + 1, sequences: h.actions, responses: own, beliefs });
        });
        responses[0]
    }

    fn at_sequences(&self, responder: &Responder<'_>, opposing_plan: &[f64]) -> Vec<Response> {
        let player = responder.player;
        let [mut losses, mut sizes] = [(); 2].map(|()| vec![0.0; responder.treeplexes[player].sequences()]);
        self.add_product(player, Cells::Signed, opposing_plan, &mut losses);
        if let Detail::Proof = responder.detail {
            self.add_product(player, Cells::Absolute, opposing_plan, &mut sizes);
            add_entries(&self.cancelled, player, Cells::Absolute, opposing_plan, &mut sizes);
        }
        losses.into_iter().zip(sizes).map(|(loss, size)| responder.at_sequence(player.sign() * loss, size)).collect()
    }
}
