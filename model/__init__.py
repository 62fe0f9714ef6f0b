"""The problem: instance, robust demand, plan, evaluator and front."""
