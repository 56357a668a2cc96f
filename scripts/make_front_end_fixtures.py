"""Write a narrow VGG-16 and ResNet-18 with random weights, and their outputs for made-up images.

The outputs of the pretrained ResNet-18 are saved too, so it is downloaded.
Needs torch, torchvision, timm and safetensors.
"""

from pathlib import Path

import timm
import torch
from safetensors.torch import save_file
from torchvision.models import vgg
from torchvision.transforms.functional import normalize

FIXTURES = Path(__file__).parent.parent / "examples/tests/fixtures"
CHANNELS = 6


def images(side: int) -> torch.Tensor:
    places = torch.arange(2 * 3 * side * side)
    pixels = (places * places // 9973 % 256 / 255).reshape(2, 3, side, side)
    return normalize(pixels, [0.485, 0.456, 0.406], [0.229, 0.224, 0.225])


def write_vgg() -> None:
    torch.manual_seed(0)
    plan = [layer if layer == "M" else CHANNELS for layer in vgg.cfgs["D"]]
    model = vgg.VGG(vgg.make_layers(plan)).eval()
    for place, widths in {0: (CHANNELS * 49, 12), 3: (12, 12), 6: (12, 10)}.items():
        model.classifier[place] = torch.nn.Linear(*widths)
    for weights in model.parameters():
        if weights.dim() > 1:
            torch.nn.init.kaiming_normal_(weights)
        else:
            torch.nn.init.normal_(weights, std=0.1)
    save_file({**model.state_dict(), "expected": model(images(224))}, FIXTURES / "vgg.safetensors")


def narrow_resnet() -> torch.nn.Module:
    torch.manual_seed(0)
    model = timm.create_model("resnet18", channels=(64, 4, 5, 6), num_classes=10)
    # timm fixes the width of the stem, so the first stage is narrowed here.
    model.conv1 = torch.nn.Conv2d(3, 4, 7, stride=2, padding=3, bias=False)
    model.bn1 = torch.nn.BatchNorm2d(4)
    block = timm.models.resnet.BasicBlock
    model.layer1 = torch.nn.Sequential(block(4, 4), block(4, 4))
    shortcut = timm.models.resnet.downsample_conv(4, 4, 1, stride=2)
    model.layer2[0] = block(4, 4, stride=2, downsample=shortcut)
    for layer in model.modules():
        if isinstance(layer, torch.nn.BatchNorm2d):
            layer.weight.uniform_(0.5, 1.5)
            layer.running_var.uniform_(0.5, 1.5)
            layer.bias.normal_(std=0.1)
            layer.running_mean.normal_(std=0.1)
    return model.eval()


def write_resnet() -> None:
    folder = FIXTURES / "resnet"
    folder.mkdir(exist_ok=True)
    narrow = narrow_resnet()
    save_file(narrow.state_dict(), folder / "model.safetensors")
    pretrained = timm.create_model("resnet18.a1_in1k", pretrained=True).eval()
    expected = {}
    for name, model in {"narrow": narrow, "pretrained": pretrained}.items():
        [maps] = model.forward_intermediates(images(64), indices=[1], intermediates_only=True)
        expected[f"{name}.first_stage"] = torch.nn.functional.avg_pool2d(maps, 4)
        expected[f"{name}.logits"] = model(images(64))
    save_file(expected, folder / "expected.safetensors")


if __name__ == "__main__":
    with torch.no_grad():
        write_vgg()
        write_resnet()
