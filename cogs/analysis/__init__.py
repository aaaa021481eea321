"""The optional analysis cog. Only `live` needs a model: the rest always runs, to end what was begun."""
