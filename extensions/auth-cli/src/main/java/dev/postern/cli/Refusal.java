package dev.postern.cli;

/** A command cannot do what it was asked, for a reason that the user can mend. */
final class Refusal extends RuntimeException {
    private static final long serialVersionUID = 1;

    Refusal(String message) {
        super(message);
    }
}
