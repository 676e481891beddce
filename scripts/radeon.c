// Compiles a compute shader of treeplex with the first Vulkan device, and runs nothing. Usage: radeon SHADER.spv

#include <stdio.h>
#include <stdlib.h>
#include <vulkan/vulkan.h>

#define CHECK(call) do { if ((call) < 0) { fprintf(stderr, "failed: %s\n", #call); exit(1); } } while (0)

// Two uniforms, then a page each of reals, words and cells. The driver crashes unless this matches the shader.
enum { UNIFORMS = 2, BINDINGS = 5, MOST_WORDS = 1 << 20 };

int main(int count, char **arguments) {
    static uint32_t code[MOST_WORDS];
    FILE *file = count == 2 ? fopen(arguments[1], "rb") : NULL;
    CHECK(file ? 0 : -1);
    size_t bytes = fread(code, 1, sizeof code, file);

    VkInstance instance;
    VkApplicationInfo application = {VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_2};
    VkInstanceCreateInfo instance_info = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application};
    CHECK(vkCreateInstance(&instance_info, NULL, &instance));
    VkPhysicalDevice card;
    uint32_t cards = 1;
    CHECK(vkEnumeratePhysicalDevices(instance, &cards, &card));
    CHECK((int)cards - 1);

    VkDevice device;
    VkPhysicalDeviceFeatures features = {.robustBufferAccess = VK_TRUE, .shaderFloat64 = VK_TRUE};
    VkDeviceCreateInfo device_info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .pEnabledFeatures = &features};
    CHECK(vkCreateDevice(card, &device_info, NULL, &device));

    VkDescriptorSetLayoutBinding bindings[BINDINGS];
    for (uint32_t index = 0; index < BINDINGS; index++) {
        VkDescriptorType type =
            index < UNIFORMS ? VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC : VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
        bindings[index] = (VkDescriptorSetLayoutBinding){index, type, 1, VK_SHADER_STAGE_COMPUTE_BIT, NULL};
    }
    VkDescriptorSetLayout set;
    VkDescriptorSetLayoutCreateInfo set_info = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, .bindingCount = BINDINGS, .pBindings = bindings};
    CHECK(vkCreateDescriptorSetLayout(device, &set_info, NULL, &set));
    VkPipelineLayout layout;
    VkPipelineLayoutCreateInfo layout_info = {
        VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, .setLayoutCount = 1, .pSetLayouts = &set};
    CHECK(vkCreatePipelineLayout(device, &layout_info, NULL, &layout));

    VkShaderModule module;
    VkShaderModuleCreateInfo module_info = {
        VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .codeSize = bytes, .pCode = code};
    CHECK(vkCreateShaderModule(device, &module_info, NULL, &module));
    VkPipelineShaderStageCreateInfo stage = {
        VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
        .stage = VK_SHADER_STAGE_COMPUTE_BIT, .module = module, .pName = "main"};
    VkPipeline pipeline;
    VkComputePipelineCreateInfo pipeline_info = {
        VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, .stage = stage, .layout = layout};
    CHECK(vkCreateComputePipelines(device, VK_NULL_HANDLE, 1, &pipeline_info, NULL, &pipeline));
    return 0;
}
