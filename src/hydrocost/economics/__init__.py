"""From capital cost to the cost of energy. Any number may be an array, with one value for each site."""
