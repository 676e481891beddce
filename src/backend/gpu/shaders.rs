//! Puts the files in `shaders/` together into modules, and compiles them.

use bytemuck::{Pod, Zeroable};

use super::paging::Paging;
use crate::Precision;
use crate::backend::{Coefficients, LocalRule};
use crate::layout::{CHAINS, MOST_STEPS};

macro_rules! shader {
    ($name:literal) => {
        include_str!(concat!("../../../shaders/", $name, ".wgsl"))
    };
}

pub(super) const WORKGROUP_SIZE: usize = 256;
/// The inputs that `multiply.wgsl` holds in workgroup memory.
pub(super) const STAGED_INPUTS: usize = 1024;
/// An array that is not there.
pub(super) const NONE: u32 = u32::MAX;
/// The bindings before the pages: the dispatch and the coefficients.
pub(super) const UNIFORMS: usize = 2;

/// The twin of `Dispatch` in `shared.wgsl`.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct DispatchUniform {
    pub first_workgroup: u32,
    pub workgroups: u32,
    pub multiplied: u32,
    pub behaviour: u32,
    pub plan: u32,
    pub memory: u32,
    pub average: u32,
    pub anchor: u32,
    pub values: u32,
    pub weights: u32,
    pub fault: u32,
    pub task_starts: u32,
    pub term_starts: u32,
    pub child_starts: u32,
    pub parents: u32,
    pub three: u32,
}

/// The members of `Coefficients` in `shared.wgsl`.
pub(super) fn coefficients_uniform(coefficients: &Coefficients) -> [f64; 8] {
    let Coefficients { eta, centre_eta: [one, two], keep_positive, keep_negative, optimism, pull, average_share } =
        *coefficients;
    [eta, one, two, keep_positive, keep_negative, optimism, pull, average_share]
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kernel {
    Multiply,
    Update(LocalRule, Crews),
    Respond,
    /// Finds the behaviour and the plan that the regrets give.
    PlayRegrets,
}

/// How slots find their parents, their children and their payoffs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Addressing {
    Indexed,
    Rows,
    /// Rows, with folds and showdowns that are not stored.
    SweptRows,
}

/// Whether any infoset needs a whole workgroup.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Crews {
    Solo,
    SoloAndTeam,
}

/// All that decides a shader's text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Module {
    pub kernel: Kernel,
    pub addressing: Addressing,
    pub precision: Precision,
    pub reals: Paging,
    pub words: Paging,
}

pub(super) type Pipeline = wgpu::ComputePipeline;

impl Module {
    pub(super) fn source(&self) -> String {
        let real = match self.precision {
            Precision::F32 => shader!("real_f32"),
            Precision::F64 => shader!("real_f64"),
        };
        let sweep_sizes = format!("const CHAINS = {CHAINS}u;\nconst MOST_STEPS = {MOST_STEPS}u;");
        let product = match self.addressing {
            Addressing::Indexed => shader!("indexed/multiply").to_owned(),
            Addressing::Rows => ["fn sweep(task: u32, thread: u32) {}", shader!("rows/multiply")].join("\n"),
            Addressing::SweptRows => [&sweep_sizes, shader!("rows/sweep"), shader!("rows/multiply")].join("\n"),
        };
        let (rule, channels) = match self.kernel {
            Kernel::Multiply => return [real, shader!("shared"), &self.accessors(), &product].join("\n"),
            Kernel::Respond => (shader!("rules/best_response"), 1),
            Kernel::PlayRegrets => (shader!("rules/play_regrets"), 1),
            Kernel::Update(rule, _) => (rule_source(rule), rule.channels()),
        };
        let addressing = match self.addressing {
            Addressing::Indexed => shader!("indexed/addressing"),
            Addressing::Rows | Addressing::SweptRows => concat!(shader!("rows/frame"), shader!("rows/addressing")),
        };
        let teams = !matches!(self.kernel, Kernel::Update(_, Crews::Solo));
        let constants = format!("const CHANNELS = {channels}u;\nconst TEAMS = {teams};");
        let passes = [shader!("reduce"), shader!("bottom_up"), shader!("top_down"), shader!("passes")].join("\n");
        let rules = ["_solo", "_team"].map(|crew| rule.replace("_CREW", crew)).join("\n");
        [real, shader!("shared"), &self.accessors(), &constants, addressing, &rules, &passes].join("\n")
    }

    /// The pages' bindings, and the functions that hide them.
    fn accessors(&self) -> String {
        let bind = |binding: usize, access: &str, name: String, element: &str| {
            format!("@group(0) @binding({binding}) var<storage, {access}> {name}: array<{element}>;\n")
        };
        let reals =
            (0..self.reals.pages).map(|page| bind(UNIFORMS + page, "read_write", format!("reals_{page}"), "real"));
        let words = (0..self.words.pages)
            .map(|page| bind(UNIFORMS + self.reals.pages + page, "read", format!("words_{page}"), "u32"));
        let functions = [
            ("load(address: u32) -> real", pick(self.reals, &|at| format!("return reals_{at};"))),
            ("store(address: u32, value: real)", pick(self.reals, &|at| format!("reals_{at} = value;"))),
            ("word(address: u32) -> u32", pick(self.words, &|at| format!("return words_{at};"))),
        ];
        reals.chain(words).chain(functions.map(|(signature, body)| format!("fn {signature} {{ {body} }}\n"))).collect()
    }

    pub(super) fn compile(&self, device: &wgpu::Device) -> Pipeline {
        let entry = |(binding, ty): (u32, wgpu::BufferBindingType)| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::COMPUTE,
            ty: wgpu::BindingType::Buffer { ty, has_dynamic_offset: binding < UNIFORMS as u32, min_binding_size: None },
            count: None,
        };
        let types = std::iter::repeat_n(wgpu::BufferBindingType::Uniform, UNIFORMS)
            .chain(std::iter::repeat_n(wgpu::BufferBindingType::Storage { read_only: false }, self.reals.pages))
            .chain(std::iter::repeat_n(wgpu::BufferBindingType::Storage { read_only: true }, self.words.pages));
        let entries: Vec<_> = (0..).zip(types).map(entry).collect();
        let bindings =
            device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries });
        let layout =
            wgpu::PipelineLayoutDescriptor { label: None, bind_group_layouts: &[Some(&bindings)], immediate_size: 0 };
        let label = format!("{:?}", self.kernel);
        let source = wgpu::ShaderSource::Wgsl(self.source().into());
        device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some(&label),
            layout: Some(&device.create_pipeline_layout(&layout)),
            module: &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some(&label), source }),
            entry_point: Some("main"),
            // Every shader writes its workgroup memory before reading it.
            compilation_options: wgpu::PipelineCompilationOptions {
                zero_initialize_workgroup_memory: false,
                ..Default::default()
            },
            cache: None,
        })
    }
}

fn rule_source(rule: LocalRule) -> &'static str {
    match rule {
        LocalRule::DilatedEntropy => shader!("rules/dilated_entropy"),
        LocalRule::DilatedEuclidean => shader!("rules/dilated_euclidean"),
        LocalRule::RegretMatching => shader!("rules/regret_matching"),
    }
}

/// Code that runs `statement` on the element at `address`. With one page it has no branch.
fn pick(paging: Paging, statement: &dyn Fn(String) -> String) -> String {
    let on_page = |page: usize| statement(format!("{page}[address - {}u]", page << paging.shift));
    (0..paging.pages - 1).rev().fold(on_page(paging.pages - 1), |later, page| {
        format!("if address < {}u {{ {} }} else {{ {later} }}", (page + 1) << paging.shift, on_page(page))
    })
}
