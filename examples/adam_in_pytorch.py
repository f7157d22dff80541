"""Adam on nashfast.torch.loss finds an equilibrium of rock-paper-scissors with uneven stakes."""

import torch

import nashfast as nf
import nashfast.torch

game = nf.DenseGame.zero_sum([[0, -1, 2], [1, 0, -3], [-2, 3, 0]])
torch.manual_seed(0)
logits = [torch.randn(actions, requires_grad=True) for actions in game.shape]
adam = torch.optim.Adam(logits, lr=0.05)

# The loss is zero at a logit equilibrium, which nears a Nash equilibrium as tau falls.
for tau in torch.logspace(0, -4, 400):
    adam.zero_grad()
    nashfast.torch.loss(game, logits, tau=tau, logits=True).backward()
    adam.step()

profile = [own.detach().double().softmax(0).numpy() for own in logits]
exploitability = nf.exploitability(game, profile)
print(f"exploitability {exploitability:.1e} at", [x.round(3) for x in profile])
assert exploitability < 2e-3
