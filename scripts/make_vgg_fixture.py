"""Write a narrow VGG-16 with random weights, and torchvision's output for two made-up images.

Needs torch, torchvision and safetensors.
"""

from pathlib import Path

import torch
from safetensors.torch import save_file
from torchvision.models import vgg
from torchvision.transforms.functional import normalize

PATH = Path(__file__).parent.parent / "examples/tests/fixtures/vgg.safetensors"
CHANNELS = 6


def main() -> None:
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
    places = torch.arange(2 * 3 * 224 * 224)
    images = (places * places // 9973 % 256 / 255).reshape(2, 3, 224, 224)
    with torch.no_grad():
        expected = model(normalize(images, [0.485, 0.456, 0.406], [0.229, 0.224, 0.225]))
    save_file({**model.state_dict(), "expected": expected}, PATH)


if __name__ == "__main__":
    main()
