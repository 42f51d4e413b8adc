# A suite of one's own, on nine sets of the LIBSVM collection. splitbench downloads them, or reads them from SPLITBENCH_DATA.
#   splitbench compare examples/inertial.py:inertial --suite examples/libsvm_suite.yaml
# The first comparison tunes and runs every bundled rival that fits, and stores their counts in libsvm_suite.baselines/.
# No entry names a `family`, so each data set is one.
problems:
  - {name: logistic, data: [heart_scale, svmguide3, a5a, mushrooms, phishing, w8a]}
  - {name: elastic_net, data: [housing_scale, abalone, cpusmall_scale]}
