package dev.postern.example.spring;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;

/** Starts the service. Its settings are in {@code application.yaml}. */
@SpringBootApplication
public class OrderApplication {
    /** For Spring. */
    public OrderApplication() {}

    /** Runs until it is stopped. */
    public static void main(String[] arguments) {
        SpringApplication.run(OrderApplication.class, arguments);
    }
}
