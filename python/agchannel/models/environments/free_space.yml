version: 1
model: free_space
description: The direct ray alone, with no earth in its way
source: Friis's equation
