"""pytest runs the examples of classes and functions. It misses those of methods, whose module is not their class's."""

import doctest

import treeplex


def test_the_examples_of_methods():
    finder, runner = doctest.DocTestFinder(), doctest.DocTestRunner()
    for name in treeplex.__all__:
        for example in finder.find(getattr(treeplex, name), module=False):
            if example.name != name:
                runner.run(example)
    failed, attempted = runner.summarize()
    assert failed == 0 and attempted > 0
