# Settings go in .env, beside this file. docs/operating.md has the steps.
services:
  bot:
    build:
      context: .
      args:
        # With the extras in the image, analysis is only a setting. requirements.txt gives a smaller one.
        REQUIREMENTS: ${REQUIREMENTS:-requirements-extras.txt}
    # Safe without a bound: the bot slows its own connections before Discord's daily limit.
    restart: unless-stopped
    stop_grace_period: 30s
    env_file:
      - path: .env
        required: false
    environment:
      DISCORD_TOKEN: ${DISCORD_TOKEN:?Put DISCORD_TOKEN in .env}
      # Outranks .env, where it would name a folder outside the volume.
      BACKCHANNEL_DATA_DIR: /data
    volumes:
      - data:/data
    depends_on:
      mongodb:
        condition: service_healthy
        required: false

  # Optional. To use it in place of SQLite, put these two lines in .env:
  #   COMPOSE_PROFILES=mongodb
  #   MONGODB_URI=mongodb://mongodb/backchannel
  # It has no password, so it publishes no port: only the bot can reach it.
  mongodb:
    profiles: [mongodb]
    # Version 8 will not start on Linux 6.19 to 7.0.13.
    image: ${MONGO_IMAGE:-mongo:7.0}
    restart: unless-stopped
    volumes:
      - mongodb:/data/db
    healthcheck:
      test: ["CMD", "mongosh", "--quiet", "--eval", "db.runCommand('ping')"]
      interval: 10s
      retries: 6

volumes:
  data:
  mongodb:
