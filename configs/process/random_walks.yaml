name: random_walks
