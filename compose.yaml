services:
  bot:
    build: .
    restart: on-failure:5 # Bounded: Discord resets a token that connects 1,000 times in a day.
    stop_grace_period: 30s
    environment:
      DISCORD_TOKEN: ${DISCORD_TOKEN:?Put DISCORD_TOKEN in .env}
      MONGODB_URI: mongodb://mongodb/backchannel
    depends_on:
      mongodb:
        condition: service_healthy

  # It has no password, so it publishes no port: only the bot can reach it.
  mongodb:
    image: mongo:8
    restart: unless-stopped
    volumes:
      - mongodb:/data/db
    healthcheck:
      test: ["CMD", "mongosh", "--quiet", "--eval", "db.runCommand('ping')"]
      interval: 10s
      retries: 6

volumes:
  mongodb:
