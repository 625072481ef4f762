"""OpenTURNS estimates the published case's longitudinal failure probability, with fepipe as its model."""

import openturns as ot

import fepipe

model = fepipe.Model(fepipe.load("poltava"), outputs=["margin_longitudinal"])


def margins(x: ot.Sample) -> list[list[float]]:
    """A sample without a solution is NaN, and counts as failed."""
    return [[margin if margin == margin else -1.0] for (margin,) in model(x)]


def marginal(law: object) -> ot.Distribution:
    """This case has normal inputs only, some of them cut off."""
    if law.dist.name == "norm":
        return ot.Normal(*law.args)
    low, _, mean, std = law.args
    return ot.TruncatedNormal(mean, std, mean + low * std, mean + 12 * std)


inputs = ot.RandomVector(ot.JointDistribution([marginal(law) for law in model.marginals]))
function = ot.PythonFunction(len(model.input_names), 1, func_sample=margins)
ot.RandomGenerator.SetSeed(1)
method = ot.SubsetSampling(ot.ThresholdEvent(ot.CompositeRandomVector(function, inputs), ot.Less(), 0.0))
method.setBlockSize(3000)
method.setMaximumOuterSampling(10)
method.run()
print(f"{method.getResult().getProbabilityEstimate():.2e}")
