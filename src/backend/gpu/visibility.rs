//! What a scheduler or a container says about the cards that a process may use. Vulkan itself does not listen.

const NVIDIA: u32 = 0x10de;

pub(super) struct Card {
    /// The PCI numbers of its vendor and its model.
    pub model: (u32, u32),
    pub api: wgpu::Backend,
    /// Its PCI address, if the driver tells.
    pub bus: String,
}

#[derive(Default)]
pub(super) struct Environment {
    cuda_devices: Option<String>,
    cuda_order: Option<String>,
    container_devices: Option<String>,
    container_capabilities: Option<String>,
}

impl Environment {
    pub(super) fn of_this_process() -> Self {
        let read = |name: &str| std::env::var(name).ok();
        Self {
            cuda_devices: read("CUDA_VISIBLE_DEVICES"),
            cuda_order: read("CUDA_DEVICE_ORDER"),
            container_devices: read("NVIDIA_VISIBLE_DEVICES"),
            container_capabilities: read("NVIDIA_DRIVER_CAPABILITIES"),
        }
    }

    /// The positions of the cards to list, and why those may not be what the user expects.
    pub(super) fn visible(&self, cards: &[Card]) -> (Vec<usize>, Option<String>) {
        // A card is listed under the first API that has its model.
        let first_api = |card: &Card| cards.iter().find(|other| other.model == card.model).map(|first| first.api);
        let mut listed =
            Vec::from_iter((0..cards.len()).filter(|&index| first_api(&cards[index]) == Some(cards[index].api)));
        let nvidia = Vec::from_iter(listed.iter().copied().filter(|&index| cards[index].model.0 == NVIDIA));
        let Some(given) = self.cuda_devices.as_deref().filter(|_| !nvidia.is_empty()) else {
            return (listed, self.missing_capability().filter(|_| nvidia.is_empty()));
        };
        let Some(chosen) = self.chosen_by_cuda(given, cards, nvidia.clone()) else {
            return (
                listed,
                Some(format!(
                    "CUDA_VISIBLE_DEVICES={given} could not be matched with the cards, so it was not applied"
                )),
            );
        };
        let place = listed.iter().position(|index| nvidia.contains(index)).unwrap_or(0);
        listed.retain(|index| !nvidia.contains(index));
        listed.splice(place..place, chosen);
        let all_hidden = listed.iter().all(|index| !nvidia.contains(index));
        (listed, all_hidden.then(|| format!("CUDA_VISIBLE_DEVICES={given} hides NVIDIA's cards; name one there")))
    }

    /// Nothing, unless it is sure which cards CUDA would take.
    fn chosen_by_cuda(&self, given: &str, cards: &[Card], mut nvidia: Vec<usize>) -> Option<Vec<usize>> {
        // CUDA stops at the first entry that is no device.
        let entries = Vec::from_iter(
            given.split(',').map(str::trim).take_while(|entry| !["", "-1", "NoDevFiles"].contains(entry)),
        );
        // It numbers the fastest card first unless it is told otherwise, and equal ones by their addresses.
        let are_equal = nvidia.iter().all(|&index| cards[index].model == cards[nvidia[0]].model);
        let goes_by_bus = (are_equal || self.cuda_order.as_deref() == Some("PCI_BUS_ID"))
            && nvidia.iter().all(|&index| !cards[index].bus.is_empty());
        nvidia.sort_by_key(|&index| &cards[index].bus);
        let by_number = |entry: &&str| nvidia.get(entry.parse::<usize>().ok().filter(|_| goes_by_bus)?).copied();
        let chosen: Option<Vec<usize>> = entries.iter().map(by_number).collect();
        // With as many cards as entries, the others have been hidden already.
        chosen.or((entries.len() == nvidia.len()).then_some(nvidia))
    }

    fn missing_capability(&self) -> Option<String> {
        let has_cards =
            self.container_devices.as_deref().is_some_and(|devices| !["", "none", "void"].contains(&devices));
        let mut capabilities = self.container_capabilities.iter().flat_map(|list| list.split(','));
        let advice = "NVIDIA's containers have Vulkan only with `graphics` in NVIDIA_DRIVER_CAPABILITIES; add it there";
        (has_cards && !capabilities.any(|own| ["graphics", "all"].contains(&own.trim()))).then(|| advice.to_owned())
    }
}

#[cfg(test)]
mod tests {
    use wgpu::Backend::{Dx12, Vulkan};

    use super::*;

    fn card(model: (u32, u32), api: wgpu::Backend, bus: &str) -> Card {
        Card { model, api, bus: bus.to_owned() }
    }

    #[test]
    fn a_card_is_listed_once() {
        let cards = [Vulkan, Vulkan, Dx12, Dx12].map(|api| card((NVIDIA, 1), api, ""));
        let cards = Vec::from_iter(cards.into_iter().chain([card((0x8086, 1), Dx12, "")]));
        assert_eq!(Environment::default().visible(&cards), (vec![0, 1, 4], None));
    }

    #[test]
    fn cuda_visible_devices_is_applied_where_its_meaning_is_sure() {
        let visible = |models: [u32; 3], devices: &str, order: Option<&str>| {
            let nvidia = models.into_iter().zip(["0000:65", "0000:17", "0000:b3"]);
            let cards = nvidia.map(|(model, bus)| card((NVIDIA, model), Vulkan, bus)).chain([card((5, 0), Vulkan, "")]);
            let (cuda_devices, cuda_order) = (Some(devices.to_owned()), order.map(str::to_owned));
            let (listed, doubt) =
                Environment { cuda_devices, cuda_order, ..Default::default() }.visible(&Vec::from_iter(cards));
            (listed, doubt.is_some())
        };
        assert_eq!(visible([1, 1, 1], "2,0", None), (vec![2, 1, 3], false));
        assert_eq!(visible([1, 2, 1], "1", Some("PCI_BUS_ID")), (vec![0, 3], false));
        assert_eq!(visible([1, 2, 1], "4,5,7", None), (vec![1, 0, 2, 3], false));
        assert_eq!(visible([1, 2, 1], "", None), (vec![3], true));
        for (models, devices) in [([1, 2, 1], "1"), ([1, 1, 1], "GPU-8932f937"), ([1, 1, 1], "3")] {
            assert_eq!(visible(models, devices, None), (vec![0, 1, 2, 3], true), "{devices}");
        }
    }

    #[test]
    fn a_container_without_vulkan_is_told_what_it_lacks() {
        let doubt = |capabilities: &str, vendor: u32| {
            let (container_devices, container_capabilities) = (Some("all".to_owned()), Some(capabilities.to_owned()));
            let environment = Environment { container_devices, container_capabilities, ..Default::default() };
            environment.visible(&[card((vendor, 0), Vulkan, "")]).1
        };
        assert!(doubt("compute,utility", 5).is_some_and(|doubt| doubt.contains("NVIDIA_DRIVER_CAPABILITIES")));
        assert_eq!([doubt("compute, graphics", 5), doubt("compute", NVIDIA)], [None, None]);
    }
}
