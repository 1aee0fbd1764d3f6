package dev.postern.password;

import java.util.List;

/** Hashes of the fixture's password, made by the reference argon2 program and Apache's htpasswd. */
public final class Hashes {
    static final String ARGON2ID =
            "$argon2id$v=19$m=32,t=2,p=1$c29tZXNhbHR2YWx1ZQ$4hMVdJjoFIiktRbCVmxMgGNwdcMH4nYY/emsS9v/MKs";
    static final String BCRYPT = "$2y$04$anQ8.wr4PUjReYEO2j7rU.QJUe.SrdrkWloNdHs9LyktiAmc7fjE2";
    static final String APR1 = "$apr1$BojuBHmH$MAdpR.BgVNZGZTidIqNBU/";
    public static final List<String> ALL = List.of(
            ARGON2ID,
            ARGON2ID.replace("t=2,p=1", "p=1,t=2") + "=",
            "{argon2}" + ARGON2ID,
            "argon2" + ARGON2ID,
            "$argon2i$v=19$m=64,t=1,p=4$c29tZXNhbHR2YWx1ZQ$hoHmrqhUFmyKXzImmmbFRA",
            "$argon2d$v=19$m=32,t=1,p=2$c29tZXNhbHR2YWx1ZQ$D6zi1pl1IO1cau8B+j+Y++No6uSTtrbfoWKL8ZAdVKU",
            "$argon2i$v=16$m=32,t=1,p=1$c29tZXNhbHR2YWx1ZQ$J8LvAJwAHt+W6grNJB/9cVhK+3yQ9iKXgwFhdiZ0Vjs"
                    .replace("$v=16", ""),
            BCRYPT,
            "{bcrypt}" + BCRYPT.replace("$2y", "$2a"),
            BCRYPT.replace("$2y", "$2b"),
            APR1,
            "{SHA}9GhyoftjpdqzBywCDABhFP4MvCM=",
            "$5$O3eiezWAmV1T5PVh$iJ.df8u2kGaPLCFBqpBvnTkpVUR7.x1XXw6pxS0eBw2",
            "$6$rounds=1000$H4zEVshJR0pwWXPX$DGE2rl7gcAlXIERmhED5tWDr122TfA7R0qaqra9P4v21FwiU3XkVUBT0mulnPdyULtall4M5xAuYsrGQ2imnm/");

    private Hashes() {}
}
